package sdp.common.wire;

import sdp.common.http.StructuredDictionary;

/** The news that a request to a shim brings, and the news that it asks for. */
public record NewsExchange(OwnNews told, NewsRequest asked) {
    public static final NewsExchange NONE = new NewsExchange(OwnNews.NONE, NewsRequest.NONE);

    static NewsExchange of(StructuredDictionary field) {
        return new NewsExchange(OwnNews.of(field, OwnNews.BUDGET_TO_SHIM), NewsRequest.of(field));
    }

    public StructuredDictionary.Builder addTo(StructuredDictionary.Builder field) {
        return asked.addTo(told.addTo(field));
    }
}
