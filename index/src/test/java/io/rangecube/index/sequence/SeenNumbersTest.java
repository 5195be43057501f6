package io.rangecube.index.sequence;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SeenNumbersTest {
    private static final long DAY = 86_400_000_000_000L;

    private final ScratchBlocks store = new ScratchBlocks();
    private final SourceRecords records = new SourceRecords(store);
    private final SourceRecords replayed = new SourceRecords(store);
    private SeenNumbers seen = new SeenNumbers();

    @AfterEach
    void close() {
        store.close();
    }

    private Verdict send(long number, long time, long value, boolean cancels) {
        Message message = new Message();
        message.number = number;
        message.time = time;
        message.cancels = cancels;
        message.values(new long[] {value}, 0, 1);
        Verdict verdict = seen.judge(message);
        if (verdict == Verdict.NEW) {
            seen.add(message);
        }
        return verdict;
    }

    private Verdict send(long number, long time) {
        return send(number, time, 1, false);
    }

    /** The distinct verdicts on a range of numbers, whose times are their numbers after a start. */
    private List<Verdict> send(long start, long first, long last) {
        return LongStream.rangeClosed(first, last)
                .mapToObj(n -> send(n, start + n))
                .distinct()
                .toList();
    }

    private void save() {
        records.open(records.root());
        seen.save(records, 3);
        replayed.replay(records.changes);
    }

    /** Goes on from what a replay of the journal makes. */
    private void crash() {
        save();
        seen = SeenNumbers.read(store.blocks(), replayed.root(), 3);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 5, 63, 64, 65, 1000})
    void aWindowTakesEachNumberOnceCountsItsGapsAndSurvivesBeingStoredOrCopied(int window) {
        Random random = new Random(window);
        TreeSet<Long> taken = new TreeSet<>();
        seen.resize(window);
        for (int step = 0; step < 20_000; step++) {
            long last = taken.isEmpty() ? 5_000 : taken.last();
            long jump = random.nextInt(2_000) == 0 ? 1L << random.nextInt(40) : 0;
            long number = step % 3_000 < 1_200 ? last + 1 : last + jump + random.nextInt(-window - 3, 3);
            boolean has = taken.contains(number) || (!taken.isEmpty() && number <= last - window);
            assertThat(send(number, 7)).as("%d at step %d", number, step).isEqualTo(has ? Verdict.REPLAY : Verdict.NEW);
            if (!has) {
                taken.add(number);
            }
            if (step % 37 == 0) {
                switch (random.nextInt(3)) {
                    case 0 -> crash();
                    case 1 -> save();
                    default -> {
                        SeenNumbers original = seen;
                        seen = new SeenNumbers();
                        seen.addAll(original);
                    }
                }
                long start = Math.max(taken.first(), taken.last() - window + 1);
                long gap = start;
                while (taken.contains(gap)) {
                    gap++;
                }
                assertThat(seen.firstGap()).hasValue(gap);
                assertThat(seen.missed())
                        .isEqualTo(start
                                - taken.first()
                                - (taken.size() - taken.tailSet(start).size()));
            }
        }
        assertThat(SeenNumbers.read(store.blocks(), records.root(), 2).firstGap())
                .isEmpty();
    }

    @Test
    void aMillionNumbersAreTakenInAnyOrderByDefault() {
        List<Long> numbers =
                new ArrayList<>(LongStream.rangeClosed(1, 1_000_000).boxed().toList());
        Collections.shuffle(numbers, new Random(1));
        assertThat(numbers.stream().map(n -> send(n, n)).distinct()).containsExactly(Verdict.NEW);
        crash();
        assertThat(send(0, 1, 1_000_000)).containsExactly(Verdict.REPLAY);
        assertThat(seen.firstGap()).hasValue(1_000_001);
    }

    @Test
    void aFeedTakesLittleSpaceOnceItsGapsHaveAgedOut() {
        send(0, 1, 10);
        send(0, 20, 500_000);
        send(0, 500_010, 600_000);
        save();
        assertThat(store.liveBytes()).isGreaterThan(100_000);
        send(0, 600_001, 1_700_000);
        save();
        assertThat(store.liveBytes()).isLessThan(10_000);
        assertThat(seen.missed()).isEqualTo(18);
    }

    @Test
    void noChangeOfTheWindowLetsANumberInTwice() {
        seen.resize(0);
        send(100, 0);
        seen.resize(50);
        send(110, 0);
        assertThat(LongStream.range(0, 112).filter(n -> !seen.has(n)))
                .containsExactly(101L, 102L, 103L, 104L, 105L, 106L, 107L, 108L, 109L, 111L);
        seen.resize(3);
        seen.resize(1000);
        assertThat(LongStream.range(0, 112).filter(n -> !seen.has(n))).containsExactly(108L, 109L, 111L);
    }

    @Test
    void aMergeHasTheNumbersOfBoth() {
        send(0, 1, 100);
        send(0, 300, 400);
        SeenNumbers first = seen;
        seen = new SeenNumbers();
        send(0, 90, 200);
        send(0, 350, 360);
        seen.addAll(first);
        assertThat(LongStream.rangeClosed(1, 401).filter(n -> !seen.has(n)))
                .containsExactlyElementsOf(LongStream.concat(LongStream.range(201, 300), LongStream.of(401))
                        .boxed()
                        .toList());
    }

    @ParameterizedTest
    @ValueSource(longs = {DAY, -DAY})
    void nothingOfANewSessionGetsInBeforeItsRestart(long start) {
        send(0, 1, 50);
        send(0, 60, 100);
        crash();
        assertThat(send(start, 1, 300)).containsExactly(Verdict.STARTS_AGAIN);
        seen.restart();
        assertThat(send(start, 1, 300)).containsExactly(Verdict.NEW);
        assertThat(seen.missed()).isEqualTo(9);
    }

    @Test
    void aStrayTimeDoesNotHideTheNextSession() {
        send(0, 1, 999);
        send(1000, 900 * DAY);
        assertThat(send(DAY, 1, 2000)).startsWith(Verdict.STARTS_AGAIN).doesNotContain(Verdict.NEW);
        seen.restart();
        assertThat(send(DAY, 1, 10)).containsExactly(Verdict.NEW);
        assertThat(send(0, 900, 999)).containsExactly(Verdict.REPLAY);
        assertThat(send(DAY, 11, 2000)).containsExactly(Verdict.NEW);
        assertThat(seen.firstGap()).hasValue(2001);
    }

    @Test
    void aSessionFarBelowTheWindowIsRefused() {
        send(0, 5_000_000, 5_000_010);
        assertThat(send(3, 3)).isEqualTo(Verdict.BEFORE_ALL);
        assertThat(send(DAY, 1, 5)).containsExactly(Verdict.STARTS_AGAIN);
    }

    @Test
    void oneReusedNumberDoesNotStopTheFeed() {
        send(0, 1, 100);
        assertThat(send(99, 200)).isEqualTo(Verdict.OTHER_TIME);
        assertThat(send(100, 100, 1, true)).isEqualTo(Verdict.CANCEL_WITH_USED_NUMBER);
        assertThat(send(0, 101, 110)).containsExactly(Verdict.NEW);
    }

    @Test
    void withoutTimeANewSessionIsKnownByItsFirstValues() {
        send(1, Message.NO_TIME, 5, false);
        send(2, Message.NO_TIME, 6, false);
        crash();
        assertThat(send(1, Message.NO_TIME, 500, false))
                .as("the same with more decimals")
                .isEqualTo(Verdict.REPLAY);
        assertThat(send(1, Message.NO_TIME, 7, false)).isEqualTo(Verdict.STARTS_AGAIN);
        seen.restart();
        assertThat(send(1, Message.NO_TIME, 7, false)).isEqualTo(Verdict.NEW);
    }

    @ParameterizedTest(name = "after {0} of the new session")
    @ValueSource(ints = {0, 1, 40})
    void latePacketsOfTheOldSessionCountOnceAndBlockNothing(int early) {
        send(0, 1, 4990);
        send(0, 4992, 5000);
        seen.restart();
        send(DAY, 1, early);
        crash();
        assertThat(send(0, 4992, 5000)).containsExactly(Verdict.REPLAY);
        for (Verdict expected : List.of(Verdict.NEW, Verdict.REPLAY)) {
            assertThat(List.of(send(4991, 4991), send(5001, 5001), send(5002, 5002)))
                    .containsOnly(expected);
        }
        assertThat(send(DAY, early + 1, 6000)).containsExactly(Verdict.NEW);
        crash();
        assertThat(send(0, 1, 5002)).containsExactly(Verdict.REPLAY);
        assertThat(seen.missed()).isZero();
    }

    /** Trades, heartbeats, and cancels with and without a time. */
    private List<Verdict> sendMixed(long start, long last) {
        return LongStream.rangeClosed(1, last)
                .mapToObj(n -> n % 7 == 1 || n % 11 == 0
                        ? send(n, Message.NO_TIME, 1, n % 11 == 0)
                        : send(n, start + n - (n % 5 == 0 ? 1 : 0), 1, n % 5 == 0))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 30, 2500})
    void aReplayOfTheOldSessionAppliesNoCancelTwiceAndTakesNoNumberOfTheNew(int early) {
        sendMixed(0, 5000);
        seen.restart();
        send(DAY, 1, early);
        assertThat(sendMixed(0, 5000)).containsOnly(Verdict.REPLAY);
        assertThat(send(DAY, early + 1, 6000)).containsExactly(Verdict.NEW);
    }

    @Test
    void aNewSessionWithCancelsPassesTheEndOfTheOld() {
        sendMixed(0, 5000);
        seen.restart();
        assertThat(sendMixed(DAY, 9000).subList(1, 9000)).containsOnly(Verdict.NEW);
    }

    @Test
    void aHeartbeatMayOpenASessionAfterALateTail() {
        send(0, 1, 1000);
        seen.restart();
        send(0, 1001, 1002);
        send(1, Message.NO_TIME);
        assertThat(send(DAY, 2, 2000)).containsExactly(Verdict.NEW);
    }

    @ParameterizedTest
    @CsvSource({"1, 1500", "1000, 1", "1, 2000"})
    void aSessionThatWasJoinedLateIsStillToldFromTheNext(long first, long nextFirst) {
        send(0, first, 2000);
        assertThat(send(DAY, nextFirst, 3000)).containsExactly(Verdict.STARTS_AGAIN);
        seen.restart();
        assertThat(send(DAY, nextFirst, 3000)).containsExactly(Verdict.NEW);
    }

    @Test
    void aReplayAfterARestartMayStartBeforeWhatTheCubeHas() {
        send(0, 3, 1000);
        seen.restart();
        assertThat(send(0, 1, 2)).containsExactly(Verdict.NEW);
        assertThat(send(0, 1, 1000)).containsExactly(Verdict.REPLAY);
    }

    @Test
    void aRestartThatIsRepeatedCountsNothingTwice() {
        send(0, 1, 100);
        seen.restart();
        assertThat(send(0, 1, 100)).containsExactly(Verdict.REPLAY);
        assertThat(send(0, 101, 200)).containsExactly(Verdict.NEW);
    }

    @Test
    void aNewSessionMayCoverTheTimesOfTheOld() {
        send(0, 1, 100);
        seen.restart();
        assertThat(LongStream.rangeClosed(1, 100).mapToObj(n -> send(n, n, 2, false)))
                .containsOnly(Verdict.NEW);
    }

    @Test
    void aTradeOrACancelOfYesterdayBelongsToTodaysSession() {
        send(0, 1, 9000);
        seen.restart();
        send(DAY, 1, 2000);
        for (Verdict expected : List.of(Verdict.NEW, Verdict.REPLAY)) {
            assertThat(List.of(send(2001, 2001), send(2002, 2002, 1, true))).containsOnly(expected);
        }
        assertThat(seen.firstGap()).hasValue(2003);
    }

    @Test
    void aSourceOfAnEarlierFormatKnowsItsNumbersAndTheEndOfItsCube() {
        seen = UntimedSources.read(store.blocks(), Blocks.NONE, Blocks.NONE, 0, 0);
        UntimedSources.addAllThrough(seen, 100);
        UntimedSources.bound(seen, 100);
        crash();
        assertThat(send(0, 1, 100)).containsExactly(Verdict.REPLAY);
        assertThat(List.of(send(102, 102), send(101, 101))).containsOnly(Verdict.NEW);
        assertThat(send(DAY, 1, 5)).containsExactly(Verdict.STARTS_AGAIN);
        seen.restart();
        assertThat(send(1, 1)).isEqualTo(Verdict.UNKNOWN_TIMES);
        assertThat(send(DAY, 1, 200)).containsExactly(Verdict.NEW);
        assertThat(send(0, 90, 100)).containsExactly(Verdict.REPLAY);
    }
}
