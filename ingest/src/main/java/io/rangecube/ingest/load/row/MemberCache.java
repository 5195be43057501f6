package io.rangecube.ingest.load.row;

import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Finds the {@link ParsedMember} of a field without making a string. It is a cache, not a dictionary: it forgets when it is
 * full and probes only a few slots, so neither many members nor colliding ones cost heap or time. Not thread-safe.
 */
final class MemberCache {
    private static final int MAX_LENGTH = 4096;
    private static final int MAX_PROBES = 16;
    private static final int MAX_BYTES = 4 << 20;
    private static final int MEMBER_BYTES = 100;

    private @Nullable ParsedMember[] slots = new ParsedMember[64];
    private int size;
    private int bytes;

    ParsedMember of(char[] text, int from, int to) {
        int hash = 0;
        for (int i = from; i < to; i++) {
            hash = (hash + text[i]) * 0x9e3779b1;
        }
        for (int probe = 0; probe < MAX_PROBES; probe++) {
            ParsedMember member = slots[slot(hash, probe)];
            if (member == null) {
                break;
            }
            if (member.hash == hash && matches(member.text, text, from, to)) {
                return member;
            }
        }
        return add(Arrays.copyOfRange(text, from, to), hash);
    }

    private static boolean matches(char[] known, char[] text, int from, int to) {
        boolean same = known.length == to - from;
        for (int i = 0; same && i < known.length; i++) {
            same = known[i] == text[from + i];
        }
        return same;
    }

    private int slot(int hash, int probe) {
        return ((hash >>> 12) + probe) & (slots.length - 1);
    }

    private ParsedMember add(char[] text, int hash) {
        String name = new String(text);
        if (name.length() > MAX_LENGTH) {
            throw BadValue.wrong("is longer than the limit of " + MAX_LENGTH + " characters");
        }
        Fields.requireDecoded(name);
        bytes += MEMBER_BYTES + 4 * text.length;
        if (bytes > MAX_BYTES) {
            Arrays.fill(slots, null);
            size = 0;
            bytes = 0;
        } else if (4 * size > slots.length) {
            @Nullable ParsedMember[] old = slots;
            slots = new ParsedMember[2 * old.length];
            size = 0;
            for (ParsedMember member : old) {
                if (member != null) {
                    put(member);
                }
            }
        }
        ParsedMember member = new ParsedMember(name, text, hash);
        put(member);
        return member;
    }

    private void put(ParsedMember member) {
        for (int probe = 0; probe < MAX_PROBES; probe++) {
            if (slots[slot(member.hash, probe)] == null) {
                slots[slot(member.hash, probe)] = member;
                size++;
                return;
            }
        }
    }
}
