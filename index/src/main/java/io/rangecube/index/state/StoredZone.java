package io.rangecube.index.state;

import io.rangecube.index.time.ZoneOffsets;
import io.rangecube.index.trie.Blob;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.time.ZoneId;
import java.time.zone.ZoneRules;
import java.time.zone.ZoneRulesProvider;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.LongBinaryOperator;

/**
 * The rules by which a cube cuts time, so that they stay the same whatever JDK reads it.
 *
 * <pre>
 *  i64 the basis | i32 the length of the version | the version in UTF-8 | per span: i64 its start, i32 its offset
 * </pre>
 *
 * @param basis the digest of the JDK's rules that were last taken into these
 * @param version the name of their edition of the time-zone database, which sorts by age
 */
public record StoredZone(ZoneOffsets offsets, long basis, String version) {
    public static StoredZone ofThisJdk(ZoneId zone) {
        ZoneOffsets offsets = ZoneOffsets.of(zone);
        boolean provided = ZoneRulesProvider.getAvailableZoneIds().contains(zone.getId());
        NavigableMap<String, ZoneRules> editions =
                provided ? ZoneRulesProvider.getVersions(zone.getId()) : new TreeMap<>();
        return new StoredZone(offsets, offsets.digest(), editions.isEmpty() ? "" : editions.lastKey());
    }

    /** Those of a state of a cube with time. Format 1 stores none, and goes by this JDK's. */
    public static StoredZone of(State state) {
        long blob = state.root().longs[Root.ZONE];
        return blob == Blocks.NONE
                ? ofThisJdk(state.schema().schema().time().orElseThrow().zone())
                : decode(Blob.read(state.blocks(), blob));
    }

    static StoredZone decode(byte[] encoded) {
        ByteBuffer bytes = ByteBuffer.wrap(encoded).order(ByteOrder.LITTLE_ENDIAN);
        long basis = bytes.getLong();
        byte[] version = new byte[bytes.getInt()];
        bytes.get(version);
        return new StoredZone(ZoneOffsets.read(bytes), basis, new String(version, StandardCharsets.UTF_8));
    }

    /** Puts these rules into a root, in the place of any that it has. */
    public void save(Root root, BlockWriter store) {
        byte[] text = version.getBytes(StandardCharsets.UTF_8);
        ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES + Integer.BYTES + text.length + offsets.bytes())
                .order(ByteOrder.LITTLE_ENDIAN);
        offsets.write(bytes.putLong(basis).putInt(text.length).put(text));
        root.replaceBlob(Root.ZONE, bytes.array(), store);
        root.longs[Root.ZONE_DIGEST] = offsets.digest();
    }

    /** Whether other rules have something to add. Those of an older edition have not. */
    public boolean isOutdatedBy(StoredZone other) {
        return other.basis != basis && other.version.compareTo(version) >= 0;
    }

    /** Other rules wherever no data depends on these; see {@link ZoneOffsets#updatedBy}. */
    public StoredZone updatedBy(StoredZone other, LongBinaryOperator endOfData) {
        return new StoredZone(offsets.updatedBy(other.offsets, endOfData), other.basis, other.version);
    }
}
