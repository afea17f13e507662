/* expect VERDICT SUBJECT ACTION [with NAME VALUE {, NAME VALUE}]; */
#include "engine/syntax/parser.h"

enum {
    ANY_REFUSAL = 1 << LI_FORBIDDEN | 1 << LI_UNREGULATED | 1 << LI_CONFLICT,
};

static bool take_verdicts(struct li_parser *parser, unsigned *verdicts)
{
    for (enum li_verdict verdict = LI_ERROR; verdict <= LI_CONFLICT; verdict++) {
        *verdicts = 1U << verdict;
        if (li_accept(parser, li_verdict_name(verdict)))
            return true;
    }
    *verdicts = ANY_REFUSAL;
    return li_expect(parser, "refused",
                     "permitted, refused, forbidden, unregulated, conflict or error");
}

static bool take_setting(struct li_parser *parser, struct li_setting *setting)
{
    struct li_span first = li_here(parser);
    if (parser->token.kind != LI_TOKEN_WORD)
        return li_unexpected(parser, "a circumstance such as 'groups', 'from' or 'at'");
    if (!(setting->name = li_take_text(parser, false)))
        return false;
    enum li_token_kind kind = parser->token.kind;
    if (kind != LI_TOKEN_WORD && kind != LI_TOKEN_STRING && kind != LI_TOKEN_NUMBER &&
        kind != LI_TOKEN_TIME)
        return li_unexpected(parser, "a word, a string, a number or a time");
    setting->value = li_take_text(parser, false);
    setting->span = li_span_from(parser, first);
    return setting->value;
}

static bool take_settings(struct li_parser *parser, struct li_expectation *expectation)
{
    LI_VECTOR(struct li_setting) settings = {0};
    bool is_whole = false;
    do {
        struct li_setting setting = {0};
        is_whole = take_setting(parser, &setting) &&
                   (LI_PUSH(&settings, setting) || li_out_of_memory(parser->reader));
    } while (is_whole && li_accept(parser, ","));
    expectation->setting_count = (uint32_t)settings.count;
    expectation->settings =
        li_reader_copy(parser->reader, settings.items, settings.count, sizeof *settings.items);
    LI_VECTOR_FREE(&settings);
    return is_whole && expectation->settings;
}

bool li_parse_expectation(struct li_parser *parser)
{
    struct li_expectation expectation = {.span = li_here(parser), .line = parser->token.line};
    li_advance(parser);
    if (!take_verdicts(parser, &expectation.verdicts) ||
        !(expectation.subject = li_take_term(parser)) ||
        !(expectation.action = li_take_term(parser)) ||
        (li_accept(parser, "with") && !take_settings(parser, &expectation)) ||
        !li_finish(parser, expectation.setting_count ? "',' or ';'" : "'with' or ';'"))
        return false;
    expectation.span = li_span_from(parser, expectation.span);
    return LI_PUSH(&parser->reader->program->expectations, expectation) ||
           li_out_of_memory(parser->reader);
}
