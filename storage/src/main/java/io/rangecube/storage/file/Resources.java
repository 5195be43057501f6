package io.rangecube.storage.file;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Function;

/** Things to release, last first. All are released even if some fail. Not thread-safe. */
public final class Resources implements AutoCloseable {
    private final Deque<AutoCloseable> open = new ArrayDeque<>();

    /** Builds something that takes over the resources, releasing them if that fails. */
    public static <T> T build(Function<Resources, T> builder) {
        Resources resources = new Resources();
        try {
            return builder.apply(resources);
        } catch (RuntimeException | Error e) {
            try (resources) {
                throw e;
            }
        }
    }

    public <T extends AutoCloseable> T add(T resource) {
        open.push(resource);
        return resource;
    }

    @Override
    public void close() {
        try (AutoCloseable _ = open.pollLast()) {
            if (!open.isEmpty()) {
                close();
            }
        } catch (RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }
}
