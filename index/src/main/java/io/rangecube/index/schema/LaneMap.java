package io.rangecube.index.schema;

import io.rangecube.index.cell.Lanes;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Gets the lanes of one schema's cells from those of another's. A sum may be any weighted sum of stored sums, and an extreme any
 * multiple of a stored one plus a constant, as long as they cover the same events. Immutable.
 */
public final class LaneMap {
    private static final Formula ONE = new Formula(Polynomial.ONE, List.of());

    /** Fills in one term or selector. */
    private interface Rule {
        void apply(long[] old, long[] cell);
    }

    private final MeasureLanes from;
    private final Set<String> sometimesMissing;
    private final long firstArrival;
    private final List<Rule> rules = new ArrayList<>();
    private final List<String> lacking = new ArrayList<>();
    private boolean copies = true;

    /**
     * Finds the rules. Converting throws an {@link ArithmeticException} with a message for users where a value does not fit.
     *
     * @param sometimesMissing the keys of the inputs that some event may have lacked
     * @param firstArrival what arrival numbers grow by
     */
    public LaneMap(MeasureLanes from, MeasureLanes to, Set<String> sometimesMissing, long firstArrival) {
        this.from = from;
        this.sometimesMissing = sometimesMissing;
        this.firstArrival = firstArrival;
        to.terms().forEach(this::add);
        to.selectors().forEach(this::add);
    }

    /** What the cells lack, as sentences. Nothing can be converted unless this is empty. */
    public List<String> lacking() {
        return lacking;
    }

    /** Whether every lane is a stored one as it stands, so that no single event can overflow it. */
    public boolean onlyCopies() {
        return copies;
    }

    public void convert(long[] old, long[] cell) {
        for (Rule rule : rules) {
            rule.apply(old, cell);
        }
    }

    /** The inputs by which a formula skips some events. */
    private Set<String> needs(Formula formula) {
        return formula.polynomial().inputs().stream()
                .filter(sometimesMissing::contains)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private static boolean isSame(Formula one, Formula other) {
        return one.polynomial().terms().equals(other.polynomial().terms());
    }

    private static void requireDecimals(Formula old, Formula formula, String measure) {
        if (isSame(old, formula) && formula.scale() < old.scale()) {
            throw new ArithmeticException(
                    measure + " has " + old.scale() + " decimals, and would keep " + formula.scale());
        }
    }

    private void add(Term term) {
        if (!term.kind().isFolded()) {
            lacking.add(term.measure() + " needs the time of each event");
            return;
        }
        Formula formula = term.formula();
        List<Term> alike = from.terms().stream()
                .filter(old -> old.kind() == term.kind() && needs(old.formula()).equals(needs(formula)))
                .toList();
        List<Term> same = alike.stream()
                .filter(old -> isSame(old.formula(), formula))
                .limit(1)
                .toList();
        same.forEach(old -> requireDecimals(old.formula(), formula, term.measure()));
        if (term.kind() == Term.Kind.SUM) {
            addSum(term, same.isEmpty() ? alike : same);
        } else if (same.isEmpty()) {
            lack(term.measure(), term.kind() == Term.Kind.XOR ? "xor" : "product", formula);
        } else if (term.kind() == Term.Kind.XOR && same.getFirst().formula().scale() != formula.scale()) {
            lacking.add(term.measure() + " needs the xor of the values with " + formula.scale() + " decimals");
        } else { // A product's terms do not depend on its decimals.
            copy(same.getFirst(), term);
        }
    }

    private void copy(Term old, Term term) {
        rules.add((source, cell) -> System.arraycopy(source, old.lane(), cell, term.lane(), term.laneCount()));
    }

    private void addSum(Term term, List<Term> basis) {
        LinearCombination sum = LinearCombination.find(
                term.formula(), basis.stream().map(Term::formula).toList());
        if (sum == null) {
            lack(term.measure(), "sum", term.formula());
        } else if (sum.copied() >= 0 && basis.get(sum.copied()).wide() == term.wide()) {
            copy(basis.get(sum.copied()), term);
        } else {
            copies = false;
            rules.add((old, cell) -> {
                BigInteger total = whole(sum.apply(i -> basis.get(i).exact(old)), term.measure());
                if (total.abs().doubleValue() > term.limit()) {
                    throw term.overflow();
                }
                term.set(cell, total);
            });
        }
    }

    private static BigInteger whole(@Nullable BigInteger value, String measure) {
        if (value == null) {
            throw new ArithmeticException(measure + " would lose decimals");
        }
        return value;
    }

    private void add(Selector selector) {
        for (Selector old : from.selectors()) {
            LinearCombination line =
                    old.timed() == selector.timed() && needs(old.formula()).equals(needs(selector.formula()))
                            ? LinearCombination.find(selector.formula(), List.of(old.formula(), ONE))
                            : null;
            // A falling line turns a maximum into a minimum, but a last stays a last.
            if (line != null && old.sign() * selector.sign() * (selector.timed() ? 1 : line.direction(0)) >= 0) {
                requireDecimals(old.formula(), selector.formula(), selector.measure());
                addLine(old, selector, line);
                return;
            }
        }
        lack(
                selector.measure(),
                selector.timed() ? (selector.sign() > 0 ? "last" : "first") : (selector.sign() > 0 ? "max" : "min"),
                selector.formula());
    }

    private void addLine(Selector old, Selector selector, LinearCombination line) {
        boolean copied = line.copied() == 0;
        int key = selector.lane();
        int width = selector.timed() ? Lanes.TIMED : 1;
        copies &= copied;
        rules.add((source, cell) -> {
            System.arraycopy(source, old.lane(), cell, key, width);
            if (cell[key] != Lanes.NONE && selector.timed()) {
                cell[key + 1] += selector.sign() * firstArrival;
            }
            if (cell[key] != Lanes.NONE && !copied) {
                BigInteger value =
                        whole(line.apply(i -> BigInteger.valueOf(i == 0 ? old.value(source) : 1)), selector.measure());
                if (value.abs().bitLength() >= Long.SIZE) {
                    throw new ArithmeticException(selector.measure() + " would overflow 18 digits");
                }
                cell[key + width - 1] = (selector.timed() ? 1 : selector.sign()) * value.longValue();
            }
        });
    }

    private void lack(String measure, String function, Formula formula) {
        Set<String> needs = needs(formula);
        lacking.add(measure + " needs " + function + "(" + formula.polynomial() + ")"
                + (needs.isEmpty() ? "" : " over just the events that have " + String.join(" and ", needs)));
    }
}
