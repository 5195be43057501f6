package io.rangecube.cli.chart;

import io.rangecube.cli.output.Text;
import java.awt.Dimension;
import java.awt.Font;
import java.awt.Rectangle;
import java.awt.font.FontRenderContext;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.apache.batik.svggen.SVGGraphics2D;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;

/** A PNG or SVG file, by its name's ending, and its size in pixels. */
public record Picture(Path file, int width, int height) {
    private static final int MIN_PIXELS = 200;
    private static final int MAX_PIXELS = 8000;

    public Picture {
        if (!file.toString().toLowerCase(Locale.ROOT).matches("(?s).*\\.(png|svg)")) {
            throw new IllegalArgumentException("--out takes a name that ends in .png or .svg, not '" + file + "'");
        }
        if (Math.min(width, height) < MIN_PIXELS || Math.max(width, height) > MAX_PIXELS) {
            throw new IllegalArgumentException(
                    "--width and --height are " + MIN_PIXELS + " to " + MAX_PIXELS + " pixels");
        }
        requireFonts();
    }

    private static void requireFonts() {
        try {
            var _ = new Font(Font.SANS_SERIF, Font.PLAIN, 12)
                    .getStringBounds("x", new FontRenderContext(null, true, true));
        } catch (RuntimeException | LinkageError | InternalError e) {
            throw new UncheckedIOException(new IOException(
                    "charts need fonts, and Java finds none: install some, as with"
                            + " 'apt install fontconfig fonts-dejavu-core'",
                    e));
        }
    }

    /** The first label that the machine's fonts cannot draw. */
    public Optional<String> undrawable(Stream<String> labels) {
        return labels.map(Text::printable)
                .filter(label -> Style.TITLE.canDisplayUpTo(label) >= 0)
                .findFirst();
    }

    /** Draws in memory first, so that a failure leaves no half of a file. */
    public void save(JFreeChart chart) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        if (file.toString().toLowerCase(Locale.ROOT).endsWith(".png")) {
            ChartUtils.writeChartAsPNG(bytes, chart, width, height);
        } else {
            try (Writer text = new OutputStreamWriter(bytes, StandardCharsets.UTF_8)) {
                SVGGraphics2D svg = new SVGGraphics2D(DocumentBuilderFactory.newDefaultInstance()
                        .newDocumentBuilder()
                        .newDocument());
                svg.setSVGCanvasSize(new Dimension(width, height));
                chart.draw(svg, new Rectangle(width, height));
                svg.stream(text, true);
            } catch (ParserConfigurationException e) {
                throw new IllegalStateException(e);
            }
        }
        Files.write(file, bytes.toByteArray());
    }
}
