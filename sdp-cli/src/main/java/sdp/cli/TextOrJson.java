package sdp.cli;

/** The values of {@code --format} for a result that is not one table, and so has no CSV. */
enum TextOrJson {
    TEXT,
    JSON
}
