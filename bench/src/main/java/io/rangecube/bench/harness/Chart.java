package io.rangecube.bench.harness;

/**
 * A line chart that cases add points to. An axis turns logarithmic when its values span a factor of 30.
 *
 * @param name the picture's file name, without its ending
 * @param title the heading
 * @param xLabel the horizontal axis, with its unit
 * @param yLabel the vertical axis, with its unit
 */
public record Chart(String name, String title, String xLabel, String yLabel) {}
