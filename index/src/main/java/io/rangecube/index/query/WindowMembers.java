package io.rangecube.index.query;

import io.rangecube.index.state.Members;
import java.nio.CharBuffer;
import java.util.Arrays;

/**
 * One category's member for each of a list of windows. A name is looked up as it comes, and only those that are unknown then are kept, since they
 * may appear before the windows are read. Once its buffers have grown, it allocates nothing. Not thread-safe.
 */
@SuppressWarnings("ReferenceEquality")
final class WindowMembers {
    /** By window: the member's number in the edition, or else the complement of where its name starts in the text. */
    private int[] ids = new int[16];

    /** For each unknown name, its length in two characters and then the name. */
    private CharBuffer text = CharBuffer.allocate(0);

    private int textEnd;
    private Members edition = new Members();

    /** Starts a new list, whose names are looked up in an edition. */
    void start(Members members) {
        edition = members;
        textEnd = 0;
    }

    void set(int window, CharSequence name) {
        if (window == ids.length) {
            ids = Arrays.copyOf(ids, window + window / 2);
        }
        int id = edition.find(name);
        ids[window] = id != Members.UNKNOWN ? id : ~keep(name);
    }

    private int keep(CharSequence name) {
        int start = textEnd;
        int end = Math.addExact(start + 2, name.length());
        if (end > text.capacity()) {
            text = CharBuffer.wrap(Arrays.copyOf(text.array(), Math.addExact(end, end / 2)));
        }
        text.clear()
                .position(start)
                .put((char) (name.length() >>> Character.SIZE))
                .put((char) name.length());
        for (int i = 0; i < name.length(); i++) {
            text.put(name.charAt(i));
        }
        textEnd = end;
        return start;
    }

    /** A window's member in some edition, or {@link Members#UNKNOWN}. */
    int idIn(Members members, int window) {
        return members == edition && ids[window] >= 0 ? ids[window] : members.find(name(window));
    }

    /** Lasts until the next call. */
    CharSequence name(int window) {
        if (ids[window] >= 0) {
            return edition.name(ids[window]);
        }
        int start = ~ids[window];
        int length = text.clear().get(start) << Character.SIZE | text.get(start + 1);
        return text.limit(start + 2 + length).position(start + 2);
    }

    /** The same for the windows of one member that was known. */
    int key(int window) {
        return ids[window];
    }
}
