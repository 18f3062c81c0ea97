package sdp.cli.setup;

/** What points a client at a mirror: the text of its settings, and a note on where that belongs. */
public record Recipe(String text, String note) {}
