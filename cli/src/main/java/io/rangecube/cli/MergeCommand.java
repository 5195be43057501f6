package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Schema;
import io.rangecube.cli.output.Terminal;
import io.rangecube.ingest.Cubes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "merge",
        description = {
            "Combines cubes of one schema into the cube that their rows would have made.",
            "With one cube, makes a copy that has more room."
        },
        footer = {
            "  rangecube merge week.cube monday.cube tuesday.cube",
            "  rangecube merge wider.cube day.cube --decimals price=6"
        })
final class MergeCommand implements Subcommand {
    @Parameters(index = "0", paramLabel = "OUT", description = "The directory of the result, which must be new.")
    Path out = Path.of("");

    @Parameters(index = "1..*", arity = "1..*", paramLabel = "CUBE", description = "The cubes, in order of arrival.")
    List<Path> inputs = new ArrayList<>();

    @Option(names = "--decimals", paramLabel = "COL=N", description = "Keeps more digits after the point.")
    List<String> decimals = new ArrayList<>();

    @Option(names = "--range", paramLabel = "NAME:STEP:MIN..MAX", description = "Gives a range wider bounds.")
    List<String> ranges = new ArrayList<>();

    @Option(
            names = "--wide",
            paramLabel = "MEASURE",
            split = ",",
            description = "Gives a measure's sums 38 digits, not 18.")
    List<String> wide = new ArrayList<>();

    @Override
    public void run(Terminal terminal) {
        if (decimals.isEmpty() && ranges.isEmpty() && wide.isEmpty()) {
            Cubes.merge(out, inputs);
        } else {
            try (Cube first = Cube.open(inputs.getFirst())) {
                Cubes.merge(out, inputs, widened(first.schema()), first.info().plan());
            }
        }
        terminal.line("Wrote " + out + ", with " + UpkeepCommands.rowsOf(out));
    }

    private Schema widened(Schema schema) {
        List<Dimension> dimensions = new ArrayList<>(schema.dimensions());
        for (String text : ranges) {
            Arguments.Range range = Arguments.range(text);
            if (range.min() == null || range.max() == null) {
                throw Arguments.wrong("--range", "NAME:STEP:MIN..MAX", text);
            }
            int index = schema.dimension(range.source().name());
            dimensions.set(
                    index, new Dimension.Range(dimensions.get(index).name(), range.step(), range.min(), range.max()));
        }
        List<Input> numbers = new ArrayList<>(schema.inputs());
        for (Input given : Arguments.decimals(decimals)) {
            int index = schema.input(given.name());
            numbers.set(index, new Input(numbers.get(index).name(), given.decimals()));
        }
        Schema.Builder wider = Schema.builder().keepEventsAs(schema);
        dimensions.forEach(wider::dimension);
        numbers.forEach(input -> wider.decimal(input.name(), input.decimals()));
        schema.measures().forEach(wider::measure);
        wide.forEach(wider::wide);
        return wider.build();
    }
}
