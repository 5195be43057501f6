package io.rangecube.ingest.merge;

import io.rangecube.CubeException;
import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.Names;
import io.rangecube.index.schema.Schemas;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Which schemas can be merged. Unless the result is given one, they may differ only in decimals, the bounds of ranges, and width. */
final class MergeRules {
    private MergeRules() {}

    /** The least schema that holds all that two do. The path is that of the second, for messages. */
    static Schema widest(Schema first, Schema other, Path path) {
        if (first.dimensions().size() != other.dimensions().size()) {
            throw differs(path, other.dimensions(), first.dimensions());
        } else if (first.measures().size() != other.measures().size()) {
            throw differs(path, measureNames(other), measureNames(first));
        }
        Schema.Builder widest = Schemas.keepingAs(first);
        for (int d = 0; d < first.dimensions().size(); d++) {
            widest.dimension(
                    widest(first.dimensions().get(d), other.dimensions().get(d), path));
        }
        for (Input input : first.inputs()) {
            int decimals = other.inputs().stream()
                    .filter(twin -> sameName(twin.name(), input.name()))
                    .mapToInt(Input::decimals)
                    .reduce(input.decimals(), Math::max);
            widest.decimal(input.name(), decimals);
        }
        for (int m = 0; m < first.measures().size(); m++) {
            Measure a = first.measures().get(m);
            Measure b = other.measures().get(m);
            if (!sameName(a.name(), b.name()) || !Definition.of(a).sameAs(Definition.of(b))) {
                throw differs(path, b.name() + "=" + b.definition(), a.name() + "=" + a.definition());
            }
            widest.measure(new Measure(a.name(), a.definition(), a.wide() || b.wide()));
        }
        return widest.build();
    }

    /** The merged cube keeps no events unless all the inputs do. It is refused if it was asked for, and says that it keeps them. */
    static Schema keeping(Schema merged, boolean asked, List<Schema> inputs, List<Path> paths) {
        int ofCells = inputs.stream().map(Schema::keepsEvents).toList().indexOf(false);
        if (ofCells < 0) {
            return merged;
        } else if (asked && merged.keepsEvents()) {
            throw Failures.refused("cannot merge " + paths.get(ofCells)
                    + ": it does not keep its events; merge into a cube of aggregates only");
        }
        Schema.Builder cells = Schema.builder().aggregatesOnly();
        merged.dimensions().forEach(cells::dimension);
        merged.inputs().forEach(input -> cells.decimal(input.name(), input.decimals()));
        merged.measures().forEach(cells::measure);
        return cells.build();
    }

    /** Events must have every input that a measure is made of. */
    static void requireInputs(Schema merged, Schema input, Path path) {
        for (Measure measure : merged.measures()) {
            for (String wanted : measure.inputs()) {
                if (input.inputs().stream().noneMatch(twin -> sameName(twin.name(), wanted))) {
                    throw Failures.refused("cannot merge " + path + ": its events have no " + wanted);
                }
            }
        }
    }

    /** The member of each new category, by the key of its name. */
    static Map<String, String> newMembers(Schema merged, Map<String, String> given) {
        Map<String, String> members = new HashMap<>();
        given.forEach((category, member) -> {
            String objection = merged.dimensions().get(merged.dimension(category)) instanceof Dimension.Category
                    ? Members.objection(member)
                    : "is given, but that is no category";
            if (!objection.isEmpty()) {
                throw new IllegalArgumentException("a member of " + category + " " + objection);
            }
            members.put(Names.key(category), member);
        });
        return members;
    }

    /** The place of the dimension with another's name in a schema, or -1. */
    static int indexOf(Dimension dimension, Schema schema) {
        return schema.dimensions().stream()
                .map(other -> Names.key(other.name()))
                .toList()
                .indexOf(Names.key(dimension.name()));
    }

    /** Each dimension of the result must come from one of the input, or be a category whose member is given. */
    static void requireDimensions(Schema merged, Schema input, Set<String> newCategories, Path path) {
        for (Dimension wanted : merged.dimensions()) {
            int index = indexOf(wanted, input);
            if (index < 0 && !newCategories.contains(Names.key(wanted.name()))) {
                throw Failures.refused("cannot merge " + path + ": it has no " + wanted.name()
                        + (wanted instanceof Dimension.Category
                                ? "; give the member that its rows are to have"
                                : ", and only a category can be added"));
            }
            Dimension found = index < 0 ? wanted : input.dimensions().get(index);
            if (!(wanted instanceof Dimension.Time a
                    && found instanceof Dimension.Time b
                    && a.zone().equals(b.zone()))) {
                Dimension _ = widest(wanted, found, path);
            }
        }
    }

    private static Dimension widest(Dimension a, Dimension b, Path path) {
        if (a instanceof Dimension.Range x
                && b instanceof Dimension.Range y
                && sameName(x.name(), y.name())
                && x.step().compareTo(y.step()) == 0
                && x.min().subtract(y.min()).remainder(x.step()).signum() == 0) {
            return new Dimension.Range(
                    x.name(), x.step(), x.min().min(y.min()), x.max().max(y.max()));
        }
        boolean categories = a instanceof Dimension.Category && b instanceof Dimension.Category;
        if (categories ? !sameName(a.name(), b.name()) : !a.equals(b)) {
            throw differs(path, b, a);
        }
        return a;
    }

    private static boolean sameName(String a, String b) {
        return Names.key(a).equals(Names.key(b));
    }

    private static List<String> measureNames(Schema schema) {
        return schema.measures().stream().map(Measure::name).toList();
    }

    private static CubeException differs(Path path, Object found, Object expected) {
        return Failures.refused("cannot merge " + path + ": its schema has " + found + " in place of " + expected);
    }
}
