package sdp.common.settings;

/** How much a daemon says on standard error. */
public enum LogLevel {
    ERROR,
    WARN,
    INFO,
    DEBUG;

    private static final String PROPERTY = "org.slf4j.simpleLogger.log.";

    /** A logger reads its level once, so this comes before the daemon starts. Jetty's own detail would bury ours. */
    public void apply() {
        System.setProperty(PROPERTY + "sdp", name());
        if (this == ERROR) {
            System.setProperty(PROPERTY + "org.eclipse.jetty", name());
        }
    }
}
