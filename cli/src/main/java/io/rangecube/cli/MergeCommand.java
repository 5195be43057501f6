package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.cli.output.Terminal;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.merge.ShardList;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "merge",
        description = {
            "Combines cubes of one schema into the cube that their rows would have made.",
            "With options, the result has another schema: more room, other measures or dimensions, or another bucket.",
            "It refuses a cube with its own copy, and loaded cubes with the same buckets and categories that have"
                    + " rows of the same members and time."
        },
        footer = {
            "  rangecube merge week.cube monday.cube tuesday.cube",
            "  rangecube merge wider.cube day.cube --decimals price=6",
            "  rangecube merge bars.cube day.cube --bucket 1m --drop-dim venue --measure 'lot=avg(size)'"
        })
final class MergeCommand implements Subcommand {
    @Parameters(index = "0", paramLabel = "OUT", description = "The directory of the result, which must be new.")
    Path out = Path.of("");

    @Parameters(
            index = "1..*",
            arity = "1..*",
            paramLabel = "CUBE",
            description = "The cubes or folders of shards, in order of arrival.")
    List<Path> inputs = new ArrayList<>();

    @Option(
            names = "--accept",
            paramLabel = "DOUBT",
            split = ",",
            description = "With 'overlap', adds up cubes that have rows of the same members and time.")
    Set<Doubt> accepted = new HashSet<>();

    @Mixin
    SchemaChanges changes = new SchemaChanges();

    @Override
    public void run(Terminal terminal) {
        try (OnExit _ = OnExit.removingUnfinished(out)) {
            if (changes.isEmpty()) {
                Cubes.merge(out, inputs, accepted);
            } else {
                mergeChanged(inputs.stream()
                        .flatMap(input -> ShardList.cubesOf(input).stream())
                        .toList());
            }
        }
        terminal.line("Wrote " + out + ", with " + UpkeepCommands.rowsOf(out));
    }

    private void mergeChanged(List<Path> cubes) {
        try (Cube first = Cube.open(cubes.getFirst())) {
            List<Schema> schemas = cubes.stream().map(MergeCommand::schemaOf).toList();
            Schema schema = changes.applyTo(first.schema(), schemas);
            for (int i = 0; i < cubes.size(); i++) {
                changes.requireNothingLost(schema, schemas.get(i), cubes.get(i));
            }
            boolean sameNames = names(schema).equals(names(first.schema()));
            Cubes.merge(
                    out,
                    inputs,
                    schema,
                    sameNames ? first.info().plan() : IndexPlan.of(schema),
                    changes.newMembers(),
                    accepted);
        }
    }

    private static Schema schemaOf(Path path) {
        try (Cube cube = Cube.open(path)) {
            return cube.schema();
        }
    }

    private static List<String> names(Schema schema) {
        return schema.dimensions().stream().map(Dimension::name).toList();
    }
}
