package io.rangecube.index.advisor;

import io.rangecube.index.schema.PlanRules;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses cuboids under a space budget, by the greedy search with fine-tuning of §9.2.
 *
 * <p>Each query is charged to the cheapest chosen cuboid that can answer it, so a candidate's benefit counts what it
 * does for its descendants, less what its ancestors do already (§9.3). A choice has at most one candidate for each set
 * of dimensions, and always one that has them all.
 */
final class CuboidChoice {
    /** A change must save this share of the reads, or it is not worth building and keeping current. */
    private static final double MIN_SAVING = 0.002;

    private static final int MAX_ROUNDS = 8;
    private static final int FORCED_CANDIDATES = 48;

    private final List<Candidate> candidates = new ArrayList<>();
    private final Candidate smallestBase;
    private final double budgetBytes;

    /** Of candidates that are as good as each other, the earliest is kept. */
    CuboidChoice(List<Candidate> all, int baseMask, double budgetBytes) {
        this.budgetBytes = budgetBytes;
        for (Candidate candidate : all) {
            if (candidates.stream().noneMatch(kept -> kept.dominates(candidate))) {
                candidates.removeIf(candidate::dominates);
                candidates.add(candidate);
            }
        }
        smallestBase = candidates.stream()
                .filter(c -> c.mask == baseMask)
                .min(Comparator.comparingDouble(c -> c.bytes))
                .orElseThrow();
        candidates.removeIf(candidate -> bytes(with(List.of(smallestBase), candidate)) > budgetBytes);
    }

    /** The candidate with all dimensions that takes least, which is the least that any choice takes. */
    Candidate smallestBase() {
        return smallestBase;
    }

    List<Candidate> choose() {
        List<Candidate> best = greedy(List.of(smallestBase), null);
        for (int round = 0; round < MAX_ROUNDS; round++) {
            List<Candidate> before = best;
            for (Candidate dropped : before) {
                best = better(best, greedy(without(best, dropped), dropped));
            }
            // Benefit over space favours the small, which may leave no room for one large cuboid that beats them all.
            for (Candidate forced : mostBeneficial(best)) {
                best = better(best, greedy(makeRoom(with(best, forced), forced), null));
            }
            if (best.equals(before)) {
                break;
            }
        }
        for (Candidate idle : best) {
            best = reads(without(best, idle)) <= reads(best) ? without(best, idle) : best;
        }
        return best;
    }

    /** Puts a candidate that is already built in the place of its like, if it fits and costs next to nothing. */
    List<Candidate> keeping(Candidate built, List<Candidate> choice) {
        List<Candidate> kept = with(choice, built);
        return bytes(kept) <= budgetBytes ? better(kept, choice) : choice;
    }

    private static List<Candidate> better(List<Candidate> choice, List<Candidate> other) {
        return reads(other) < reads(choice) * (1 - MIN_SAVING) ? other : choice;
    }

    /** Adds, or puts in the place of one with its dimensions, whichever candidate saves most for its space. */
    private List<Candidate> greedy(List<Candidate> start, @Nullable Candidate barred) {
        List<Candidate> choice = start;
        while (true) {
            double reads = reads(choice);
            double bytes = bytes(choice);
            Map<Integer, double[]> othersByMask = new HashMap<>();
            Candidate best = null;
            double bestRatio = 0;
            for (Candidate candidate : candidates) {
                List<Candidate> next = with(choice, candidate);
                double space = bytes(next) - bytes;
                if (candidate.equals(barred) || bytes + space > budgetBytes || next.size() > PlanRules.MAX_CUBOIDS) {
                    continue;
                }
                double[] others =
                        othersByMask.computeIfAbsent(candidate.mask, _ -> cheapest(next.subList(0, next.size() - 1)));
                double benefit = reads;
                for (int q = 0; q < others.length; q++) {
                    benefit -= Math.min(others[q], candidate.reads[q]);
                }
                if (benefit > reads * MIN_SAVING && benefit / Math.max(1, space) > bestRatio) {
                    bestRatio = benefit / Math.max(1, space);
                    best = candidate;
                }
            }
            if (best == null) {
                return choice;
            }
            choice = with(choice, best);
        }
    }

    /** Those that would leave the fewest reads if space were no object. */
    private List<Candidate> mostBeneficial(List<Candidate> choice) {
        Map<Candidate, Double> reads = new HashMap<>();
        candidates.forEach(candidate -> reads.put(candidate, reads(with(choice, candidate))));
        return candidates.stream()
                .filter(candidate -> !choice.contains(candidate))
                .sorted(Comparator.comparing(reads::get))
                .limit(FORCED_CANDIDATES)
                .toList();
    }

    /** Drops whatever saves least for its space, until the rest fits. */
    private List<Candidate> makeRoom(List<Candidate> start, Candidate kept) {
        List<Candidate> choice = start;
        while (bytes(choice) > budgetBytes || choice.size() > PlanRules.MAX_CUBOIDS) {
            List<Candidate> full = choice;
            double reads = reads(full);
            choice = full.stream()
                    .filter(candidate -> !candidate.equals(kept) && !candidate.equals(smallestBase))
                    .map(candidate -> without(full, candidate))
                    .min(Comparator.comparingDouble(
                            rest -> (reads(rest) - reads) / Math.max(1, bytes(full) - bytes(rest))))
                    .orElseThrow();
        }
        return choice;
    }

    /** The candidate is last in the result. */
    private static List<Candidate> with(List<Candidate> choice, Candidate candidate) {
        return Stream.concat(choice.stream().filter(other -> other.mask != candidate.mask), Stream.of(candidate))
                .toList();
    }

    private List<Candidate> without(List<Candidate> choice, Candidate candidate) {
        return candidate.mask == smallestBase.mask
                ? with(choice, smallestBase)
                : choice.stream().filter(other -> !other.equals(candidate)).toList();
    }

    private double[] cheapest(List<Candidate> choice) {
        double[] cheapest = new double[smallestBase.reads.length];
        Arrays.fill(cheapest, Double.POSITIVE_INFINITY);
        for (Candidate candidate : choice) {
            Arrays.setAll(cheapest, q -> Math.min(cheapest[q], candidate.reads[q]));
        }
        return cheapest;
    }

    /** The reads of all the queries. */
    static double reads(List<Candidate> choice) {
        double total = 0;
        for (int q = 0; q < choice.getFirst().reads.length; q++) {
            double least = Double.POSITIVE_INFINITY;
            for (Candidate candidate : choice) {
                least = Math.min(least, candidate.reads[q]);
            }
            total += least;
        }
        return total;
    }

    static double bytes(List<Candidate> choice) {
        double total = 0;
        for (Candidate candidate : choice) {
            total += candidate.bytes;
        }
        return total;
    }
}
