package io.rangecube.storage;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.journal.JournalTail;
import io.rangecube.storage.journal.RecordVisitor;
import io.rangecube.storage.sharing.LiveFile;
import java.nio.file.Path;
import java.util.List;

/**
 * The records that follow the checkpoint of a store whose last writer did not close it.
 *
 * @param version what the replay is published as. It builds other blocks than the dead writer did, so this is a
 *     version that no reader has seen
 * @param givenUp copies of the journal files from which a repair has dropped records
 */
record Recovery(StoreFiles files, Checkpoint checkpoint, JournalTail tail, long version, List<Path> givenUp) {
    /** Finds the end of the records. Damage before their true end is an error unless this is a repair. */
    static Recovery plan(StoreFiles files, Checkpoint checkpoint, boolean readers, boolean repair) {
        StoreDirectory directory = files.directory();
        LiveFile live = files.live();
        JournalTail tail = JournalTail.read(directory, files.id(), checkpoint, (_, _) -> {});
        long boot = directory.ops().bootId();
        boolean sameBoot = boot != 0 && boot == checkpoint.bootId();
        List<Path> givenUp = List.of();
        if (!repair) {
            tail.requireComplete(directory, live.durableVersion(), sameBoot);
        } else if (!tail.isComplete(directory, live.durableVersion(), sameBoot)) {
            givenUp = tail.saveTheRest(directory);
        }
        long seen = readers ? live.version(live.get(LiveFile.SEQUENCE)) : 0;
        return new Recovery(
                files,
                checkpoint,
                tail,
                Math.max(tail.version(), seen < Checkpoint.MAX_VERSION / 2 ? seen : 0) + 1,
                givenUp);
    }

    /** Visits the records, drops whatever follows them, and returns the number of the next segment. */
    long replay(RecordVisitor visitor) {
        JournalTail.read(files.directory(), files.id(), checkpoint, visitor)
                .requireComplete(files.directory(), tail.version(), false);
        tail.dropTheRest(files.directory(), checkpoint.replayStart().segment());
        return tail.segment() + 1;
    }
}
