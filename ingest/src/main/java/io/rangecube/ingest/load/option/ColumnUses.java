package io.rangecube.ingest.load.option;

import io.rangecube.ingest.load.compute.Expression;
import io.rangecube.ingest.load.table.ColumnNames;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** Which columns a load reads from its files, which it computes, and which of either it takes as numbers. Immutable. */
public final class ColumnUses {
    private final ComputedColumns computed;
    private final FileOptions options;
    private final Set<String> fromFile = new LinkedHashSet<>();
    private final Set<String> numbersFromFile = new LinkedHashSet<>();
    private final BitSet needed = new BitSet();
    private final BitSet computedNumbers = new BitSet();

    public ColumnUses(ColumnMapping mapping, FileOptions options) {
        this.options = options;
        computed = mapping.computed();
        int all = computed.all().size();
        mapping.timeColumns().forEach(name -> use(name, false, all));
        mapping.categories().forEach(field -> use(field.column(), false, all));
        mapping.numberColumns().forEach(name -> use(name, true, all));
        options.conditions().forEach(condition -> use(condition.column(), condition.limit() != null, all));
        Stream.ofNullable(options.sequenceColumn).forEach(name -> use(name, true, all));
        Stream.concat(
                        Stream.of(options.sourceColumn, options.orderBy).filter(Objects::nonNull),
                        options.unique.stream())
                .forEach(name -> use(name, false, all));
    }

    private void use(String name, boolean asNumber, int computedBefore) {
        if (options.constants.containsKey(ColumnNames.key(name))) {
            return;
        }
        int index = computed.indexOf(name, computedBefore);
        if (index < 0) {
            fromFile.add(name);
            if (asNumber) {
                numbersFromFile.add(name);
            }
            return;
        }
        Expression expression = computed.all().get(index).expression();
        if (asNumber && expression.hasWords()) {
            throw new IllegalArgumentException("the computed column " + name + " gives text, and is used as a number");
        }
        boolean number = asNumber || expression.isNumber();
        if (!needed.get(index) || (number && !computedNumbers.get(index))) {
            needed.set(index);
            computedNumbers.set(index, number);
            expression.forEachColumn(number, (column, numeric) -> use(column, numeric, index));
        }
    }

    /** As the cube and the options call them, before any alias. */
    public List<String> fromFile() {
        return List.copyOf(fromFile);
    }

    public List<String> numbersFromFile() {
        return List.copyOf(numbersFromFile);
    }

    public boolean isComputed(int computation) {
        return needed.get(computation);
    }

    public boolean isNumber(int computation) {
        return computedNumbers.get(computation);
    }
}
