package io.rangecube.cli.output;

import java.util.HexFormat;
import java.util.function.IntPredicate;

/** Keeps users' text from being anything but text. */
public final class Text {
    private Text() {}

    /** Spells out the characters that would steer a terminal, reorder a line or be illegal in XML. */
    public static String printable(String text) {
        return escape(text, Text::isControl);
    }

    static boolean isControl(int c) {
        return Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069) || c >= 0xfffe;
    }

    /** Writes the chosen characters as JSON would. */
    static String escape(String text, IntPredicate chosen) {
        StringBuilder escaped = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            int named = "\n\r\t\"\\".indexOf(c);
            if (!chosen.test(c)) {
                escaped.append(c);
            } else if (named >= 0) {
                escaped.append('\\').append("nrt\"\\".charAt(named));
            } else {
                escaped.append("\\u").append(HexFormat.of().toHexDigits(c));
            }
        }
        return escaped.toString();
    }

    /** The columns that the text takes on a terminal: none for an accent, and two for East Asian letters and emoji. */
    static int width(String text) {
        return text.codePoints().map(Text::width).sum();
    }

    private static int width(int c) {
        if (c < 0x300) {
            return 1;
        }
        if (Character.getType(c) == Character.NON_SPACING_MARK || Character.getType(c) == Character.FORMAT) {
            return 0;
        }
        boolean wide = Character.isIdeographic(c)
                || Character.isEmojiPresentation(c)
                || (c >= 0x3000 && c <= 0x30ff)
                || (c >= 0xac00 && c <= 0xd7a3)
                || (c >= 0xff01 && c <= 0xff60);
        return wide ? 2 : 1;
    }
}
