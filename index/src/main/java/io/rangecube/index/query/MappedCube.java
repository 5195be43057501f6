package io.rangecube.index.query;

public final class MappedCube {
    public static io.rangecube.Cube open(java.nio.file.Path directory) {
        throw new UnsupportedOperationException();
    }
}
