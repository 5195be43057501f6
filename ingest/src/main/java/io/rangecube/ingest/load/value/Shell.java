package io.rangecube.ingest.load.value;

/** Writes the options that a message offers as a shell needs them typed. */
public final class Shell {
    private Shell() {}

    public static String word(String text) {
        return text.matches("[-\\w=+:,./@]+") ? text : "'" + text.replace("'", "'\\''") + "'";
    }

    /** An option with its value, joined to it if the value could pass for another option. */
    public static String option(String name, String value) {
        return name + (value.startsWith("-") ? "=" : " ") + word(value);
    }

    /** A column's name as an expression needs it. */
    public static String column(String name) {
        return name.matches("[\\p{L}_][\\p{L}\\p{N}_]*") ? name : '"' + name.replace("\"", "\"\"") + '"';
    }
}
