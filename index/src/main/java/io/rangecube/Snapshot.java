package io.rangecube;

/**
 * One unchanging state of a cube, for {@link Query#run(Snapshot)} and {@link Query#cursor(Snapshot)}. It holds back
 * the space that the writer would reuse, and past the writer's cap it expires with {@link
 * CubeException.Reason#SNAPSHOT_EXPIRED}. For one thread at a time; using it allocates nothing. Only this library
 * implements it.
 */
public interface Snapshot extends AutoCloseable {
    /** The {@link Cube#version()} that it holds. */
    long version();

    /** Lets the state go. */
    @Override
    void close();
}
