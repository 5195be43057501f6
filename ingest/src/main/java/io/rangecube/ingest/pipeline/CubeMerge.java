package io.rangecube.ingest.pipeline;

public final class CubeMerge {
    public static void merge(java.nio.file.Path o, java.util.List<java.nio.file.Path> i, io.rangecube.Schema s, io.rangecube.IndexPlan p) { throw new UnsupportedOperationException(); }
}
