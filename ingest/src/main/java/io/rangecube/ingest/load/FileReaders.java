package io.rangecube.ingest.load;

import java.util.stream.Stream;

/** Tells an application that has left the file readers out why it cannot load, before any of their classes is needed. */
public final class FileReaders {
    private FileReaders() {}

    /** One library is enough, since an application may have left out just those for the formats that it never reads. */
    public static void require() {
        ClassLoader loader = FileReaders.class.getClassLoader();
        boolean any = Stream.of(
                        "de.siegmar.fastcsv.reader.CsvReader",
                        "dev.hardwood.reader.ParquetFileReader",
                        "tools.jackson.core.JsonParser")
                .anyMatch(name -> loader.getResource(name.replace('.', '/') + ".class") != null);
        if (!any) {
            throw new IllegalStateException("a Loader needs the libraries of io.rangecube:rangecube-file-readers,"
                    + " which this application has left out; remove the exclusion");
        }
    }
}
