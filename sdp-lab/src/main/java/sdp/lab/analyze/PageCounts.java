package sdp.lab.analyze;

import java.util.List;
import sdp.lab.trace.Kind;
import sdp.lab.trace.PageFinder;

/** Counts pages and their images, as Table 7 of Dykes et al. does. Styles, scripts and fonts are left out. */
final class PageCounts {
    record Sent(Kind kind, long size) {}

    private final Volume embedded = new Volume();
    private long pages;
    private long imagesOfPages;

    void add(PageFinder.Visit<Sent> visit) {
        List<Sent> images = (visit.stray() ? List.of(visit.first()) : visit.parts())
                .stream().filter(part -> part.kind == Kind.IMAGE).toList();
        images.forEach(image -> embedded.add(image.size));
        if (!visit.stray() && !images.isEmpty()) {
            pages++;
            imagesOfPages += images.size();
        }
    }

    Profile.Pages result(Volume all, Volume html) {
        return new Profile.Pages(
                pages,
                1 - embedded.transferShare(all),
                embedded.transferShare(all),
                embedded.byteShare(all),
                html.transferShare(all),
                pages / (double) all.transfers,
                pages == 0 ? null : imagesOfPages / (double) pages);
    }
}
