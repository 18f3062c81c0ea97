package sdp.cli;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import sdp.common.base.Sizes;
import sdp.lab.report.HtmlReport;
import sdp.lab.report.Text;

/** Turns an option's value that is out of range into a usage error. */
record Limits(CommandSpec command) {
    private static final Duration LONGEST_DELAY = Duration.ofSeconds(2);

    Limits within(String option, long value, long least, long most) {
        return require(value >= least && value <= most, option + " must be from " + least + " to " + most);
    }

    Limits between(String option, double value, double least, double most) {
        return require(
                value >= least && value <= most,
                option + " must be from " + Text.number(least) + " to " + Text.number(most));
    }

    Limits size(String option, long bytes, long least, long most) {
        return require(
                bytes >= least && bytes <= most,
                option + " must be from " + Sizes.format(least) + " to " + Sizes.format(most));
    }

    Limits time(String option, Duration time, Duration most) {
        return require(time.compareTo(most) <= 0, option + " must be at most " + most.toSeconds() + "s");
    }

    Limits delay(String option, Duration oneWay) {
        return time(option, oneWay, LONGEST_DELAY);
    }

    /** Checks the value of {@code --report}, if it was given. */
    Limits report(@Nullable Path page) {
        if (page != null) {
            require(page.toString().matches("(?i).*\\.html?"), "the name of the --report must end in .html");
            HtmlReport.checkWritable(page);
        }
        return this;
    }

    /** Gives the result of a parser that throws an {@link IllegalArgumentException} to say what is wrong. */
    @CanIgnoreReturnValue
    <T> T valid(Supplier<T> parser) {
        try {
            return parser.get();
        } catch (IllegalArgumentException e) {
            throw new ParameterException(command.commandLine(), e.getMessage(), e);
        }
    }

    Limits require(boolean holds, String otherwise) {
        if (!holds) {
            throw new ParameterException(command.commandLine(), otherwise);
        }
        return this;
    }
}
