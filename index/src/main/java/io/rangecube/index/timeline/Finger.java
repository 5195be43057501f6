package io.rangecube.index.timeline;

/**
 * Where the last query ended in one kind of node. A query's groups follow one another in time, so the next usually
 * starts there. A reused flyweight.
 */
final class Finger {
    long link;
    long first;
    long last;

    /** The end of the range, and the first row that it did not take whole. */
    long to;

    int row;

    void set(Visits visits, int at, int endRow) {
        link = visits.link(at);
        first = visits.first(at);
        last = visits.last(at);
        to = visits.to(at);
        row = endRow;
    }

    /** Whether the node has all that its tree has of a range. */
    boolean covers(long rangeFrom, long rangeTo) {
        return link != Link.NONE && rangeFrom >= first && rangeTo <= last + 1;
    }

    /** Whether a visit carries on where the last ended. */
    boolean precedes(Visits visits, int at) {
        return link == visits.link(at) && to == visits.from(at);
    }
}
