package io.rangecube.ingest.pipeline;

import io.rangecube.*;
import io.rangecube.ingest.*;
import java.nio.file.Path;

public final class LiveWriter {
    public static CubeWriter create(Path d, Schema s, IndexPlan p, WriterOptions o) { throw new UnsupportedOperationException(); }
    public static CubeWriter open(Path d, WriterOptions o) { throw new UnsupportedOperationException(); }
    public static CubeWriter openOrCreate(Path d, Schema s, WriterOptions o) { throw new UnsupportedOperationException(); }
}
