package io.rangecube.index.query;

/** The members with the highest numbers among those offered, in a heap whose root has the lowest of them. Not thread-safe. */
final class Leaders {
    private int[] members = {};
    private double[] numbers = {};
    private int capacity;
    private int size;

    void reset(int most) {
        if (members.length < most) {
            members = new int[most];
            numbers = new double[most];
        }
        capacity = most;
        size = 0;
    }

    /** The number that a member must exceed to join. It is minus infinity while there is room. */
    double least() {
        return size < capacity ? Double.NEGATIVE_INFINITY : numbers[0];
    }

    /** Adds a member whose number is above {@link #least}. The heap fills from its end. */
    void add(int member, double number) {
        int parent = size < capacity ? capacity - ++size : 0;
        for (int child; (child = 2 * parent + 1) < capacity; parent = child) {
            child += child + 1 < capacity && numbers[child + 1] < numbers[child] ? 1 : 0;
            if (numbers[child] >= number) {
                break;
            }
            members[parent] = members[child];
            numbers[parent] = numbers[child];
        }
        members[parent] = member;
        numbers[parent] = number;
    }

    int size() {
        return size;
    }

    /** One of the members, in no particular order. */
    int member(int index) {
        return members[capacity - 1 - index];
    }
}
