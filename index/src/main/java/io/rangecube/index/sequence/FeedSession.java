package io.rangecube.index.sequence;

/** What a feed has sent between two restarts: its numbers, their times, and a digest of its first event. Not thread-safe. */
final class FeedSession {
    final NumberWindow numbers;
    final NumberTimes times = new NumberTimes();

    /** The time of the first message that had one of its own. */
    long firstTime = Message.NO_TIME;

    private long firstNumber;
    private long firstDigest = Message.NO_DIGEST;

    FeedSession(int window) {
        numbers = new NumberWindow(window);
    }

    void add(Message message) {
        numbers.add(message.number);
        times.add(message);
        if (firstTime == Message.NO_TIME && !message.cancels) {
            firstTime = message.time;
        }
        if (firstDigest == Message.NO_DIGEST && !message.cancels) {
            firstNumber = message.number;
            firstDigest = message.digest();
        }
    }

    boolean hasBegun() {
        return firstTime != Message.NO_TIME;
    }

    /** Whether a message has the number of the first event, and other values. */
    boolean contradictsFirstEvent(Message message) {
        return message.number == firstNumber && !message.cancels && message.differsFrom(firstDigest);
    }

    /** Whether a number is nearer to the lowest than to the highest. */
    boolean isNearStart(long number) {
        return number - numbers.lowest() <= numbers.last() - number;
    }

    void addAll(FeedSession other) {
        if (numbers.isEmpty()) {
            firstNumber = other.firstNumber;
            firstDigest = other.firstDigest;
            firstTime = other.firstTime;
        } else if (other.firstDigest != firstDigest && other.numbers.has(firstNumber)) {
            firstDigest = Message.NO_DIGEST;
        }
        numbers.addAll(other.numbers);
        times.addAll(other.times);
    }

    void read(long part, long first, long second, long third) {
        if (part >= SourceRecords.SPANS) {
            times.read((int) (part - SourceRecords.SPANS), first, second, third);
        } else if (part == SourceRecords.FIRST_EVENT) {
            firstNumber = first;
            firstDigest = second;
            firstTime = third + Message.NO_TIME;
        } else {
            numbers.read(part, first, second, third);
        }
    }

    /** Stores what has changed, or everything. */
    void save(SourceRecords records, long key, boolean all) {
        numbers.save(records, key, all);
        times.save(records, key, all);
        records.put(key + SourceRecords.FIRST_EVENT, firstNumber, firstDigest, firstTime - Message.NO_TIME);
    }
}
