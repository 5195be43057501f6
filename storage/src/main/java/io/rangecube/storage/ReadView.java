package io.rangecube.storage;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.heap.BlockHeader;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.sharing.LiveFile;
import io.rangecube.storage.sharing.Pins;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One thread's view of one published state. Reading is optimistic: refresh, read, and then ask {@link #isIntact}. Until
 * that says yes, what was read may be garbage. Not thread-safe, and allocates nothing in steady state.
 */
public final class ReadView {
    private final StoreReader store;
    private final LiveFile live;
    private final ReplacementCheck replacement;
    private final Blocks blocks;
    private long sequence;
    private long version;
    private long root;
    private long mappedBytes;
    private Pins.@Nullable Hold hold;
    private Pins.@Nullable Pin pin;
    private long pinUses;

    /** Keeps the view whose pin this one relies on from being collected. */
    @SuppressWarnings("unused")
    private @Nullable ReadView leader;

    ReadView(StoreReader store, LiveFile live) {
        this.store = store;
        this.live = live;
        replacement = store.replacement();
        blocks = new Blocks(store.checked(), store.cold(), this::isSealed);
        load();
    }

    /** Blocks that were born after the checkpoint have no checksum yet. One that claims a later birth than this state's is damaged. */
    private boolean isSealed(long ref) {
        long birth = BlockHeader.birth(blocks, ref);
        return birth <= store.sealedVersion() || birth > version;
    }

    /** Moves to the newest published state, giving up any pin if that is another state. */
    public void refresh() {
        requireCurrent();
        if (live.get(LiveFile.SEQUENCE) != sequence) {
            unpin();
            load();
        }
    }

    /** Throws if the cube has been replaced under this reader. */
    public void requireCurrent() {
        replacement.requireCurrent();
    }

    /** Throws if the reader is being closed, which gives up its pins before it unmaps the files. */
    public void requireOpen() {
        if (store.isClosing()) {
            throw new IllegalStateException("the cube is closed");
        }
    }

    private void load() {
        long seen;
        long dataBytes;
        do {
            seen = live.get(LiveFile.SEQUENCE);
            Checkpoint resting = store.restingState(seen);
            version = resting == null ? live.version(seen) : resting.version();
            root = resting == null ? live.root(seen) : resting.root();
            dataBytes = resting == null
                    ? live.get(LiveFile.DATA_BYTES)
                    : resting.space().dataBytes();
        } while (live.get(LiveFile.SEQUENCE) != seen);
        store.checkBeforeFollowing(version);
        cover(dataBytes);
        sequence = seen;
    }

    private void cover(long dataBytes) {
        if (dataBytes > mappedBytes) {
            blocks.remap(store.windows(dataBytes));
            mappedBytes = dataBytes;
        }
    }

    /** The number of this view's state, which grows with every publication. */
    public long version() {
        return version;
    }

    public long root() {
        return root;
    }

    /** Always the same object. */
    public Blocks blocks() {
        return blocks;
    }

    /** Whether nothing reachable from the root can have been reused yet, so that all read so far is true. */
    public boolean isIntact() {
        // The reads being validated must not move below the check.
        VarHandle.acquireFence();
        return (isRecent() || isPinned()) && replacement.isSeenByWriter();
    }

    private boolean isPinned() {
        Pins.Pin mine = pin;
        return mine != null && mine.uses() == pinUses && store.pins().isHonoured(mine, version);
    }

    private boolean isRecent() {
        return live.get(LiveFile.SEQUENCE) == sequence || live.get(LiveFile.HORIZON) <= version;
    }

    /** Moves to the newest state and keeps it intact until {@link #unpin}, or until it holds back too much space. */
    public void pin() {
        Pins pins = store.pins();
        Pins.Hold mine = hold == null ? pins.newHold(this) : hold;
        hold = mine;
        while (true) {
            unpin();
            refresh();
            Pins.Pin taken = pins.pin(mine, version);
            pin = taken;
            // The writer raises the horizon before it looks for pins: either it sees this pin or this sees the horizon.
            if (taken != null && isRecent()) {
                pinUses = taken.uses();
                return;
            }
        }
    }

    /** Gives up this view's pin, if it has one. Harmless after the store is closed. */
    public void unpin() {
        if (pin != null && hold != null) {
            store.pins().unpin(hold);
        }
        pin = null;
        leader = null;
    }

    /** Moves to the state of another view of the same reader, and relies on that view's pin for as long as it lasts. */
    public void follow(ReadView pinned) {
        if (equals(pinned)) {
            return;
        }
        unpin();
        cover(pinned.mappedBytes);
        sequence = pinned.sequence;
        version = pinned.version;
        root = pinned.root;
        pin = pinned.pin;
        pinUses = pinned.pinUses;
        leader = pinned;
    }
}
