package io.rangecube.bench.peer;

/** An embedded SQL database. */
public interface Peer extends AutoCloseable {
    /** A prepared query whose parameters are {@code $1}, {@code $2} and so on. */
    @FunctionalInterface
    interface Statement {
        /** Runs it and {@linkplain Peer#fold folds} every column of every row, in which NULL counts as 0. */
        long digest(Object... parameters);
    }

    /** Adds a value to a digest, which starts at 0. The digest of a single value is that value. */
    static long fold(long digest, long value) {
        return digest * 31 + value;
    }

    /** The number in a generated name, which is a letter and then digits. It stands for the name in a digest. */
    static int numberOf(CharSequence name) {
        return Integer.parseInt(name, 1, name.length(), 10);
    }

    /** Runs statements that give no rows. */
    void execute(String... statements);

    /** Prepares a query, which lasts until the database closes. */
    Statement prepare(String sql);

    @Override
    void close();
}
