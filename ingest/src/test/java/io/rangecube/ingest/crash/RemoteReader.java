package io.rangecube.ingest.crash;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Query;
import io.rangecube.Snapshot;
import io.rangecube.ingest.CubeWriter;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** A reader in a JVM without flags. It obeys one command a line, and answers each with one line. */
final class RemoteReader {
    private RemoteReader() {}

    public static void main(String[] arguments) throws IOException {
        Path directory = Path.of(arguments[0]);
        BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        try (Cube cube = Cube.open(directory)) {
            System.out.println("attached, may write: " + Files.isWritable(directory.resolve("live")));
            Snapshot snapshot = null;
            for (String command = commands.readLine(); command != null; command = commands.readLine()) {
                snapshot = command.equals("pin") ? cube.snapshot() : snapshot;
                try {
                    System.out.println(command + " "
                            + switch (command) {
                                case "pin", "check" -> new Model().check(cube, snapshot);
                                case "copy" -> Files.readAllBytes(directory.resolve("live")).length;
                                case "follow" -> follow(cube, commands);
                                case "write" -> CubeWriter.open(directory);
                                default -> throw new IllegalArgumentException(command);
                            });
                } catch (CubeException e) {
                    System.out.println(command + " " + e.reason() + " " + e.getMessage());
                }
            }
        }
    }

    /** Checks state after state, says when it has seen many, and goes on until a line arrives. */
    private static long follow(Cube cube, BufferedReader commands) throws IOException {
        Model model = new Model();
        Query everything = cube.query().prepare();
        long last = -1;
        for (int states = 0; !commands.ready(); ) {
            long position = model.check(everything);
            if (position > last && ++states % 10 == 0) {
                model.check(cube);
                System.out.println(states == 100 ? "seen enough" : "seen " + states);
            }
            last = position;
        }
        commands.readLine();
        return model.check(cube);
    }
}
