/* Puts a world to the real evaluator, exactly as the command that is printed for it would. */
#include "cli/analysis/checks/example.h"

#include <string.h>

#include "cli/common/inquiry.h"
#include "engine/syntax/print.h"

term action_of_world(struct analysis *analysis)
{
    term tag = world_value(&analysis->world, THE_ACTION);
    for (size_t i = 0; i < analysis->model_count; i++)
        if (map_has(&analysis->models[i].actions, tag))
            return map_get(&analysis->models[i].actions, tag);
    return 0;
}

enum obstacle obstacle_in(const struct world *world)
{
    enum obstacle obstacle = NO_OBSTACLE;
    for (size_t i = 0; !obstacle && i < world->literals.count; i++)
        obstacle = obstacle_of(formula_node(world->store, world->literals.items[i]));
    return obstacle;
}

bool rests_on_opaque(const struct world *world)
{
    return obstacle_in(world) != NO_OBSTACLE;
}

static const char *keep_text(struct li_arena *arena, const struct li_text *text)
{
    return need(li_arena_string(arena, need_string(text), text->count));
}

static void name_request(struct analysis *analysis, struct li_arena *arena, struct example *example)
{
    struct world *world = &analysis->world;
    LI_AUTO_TEXT text = {0};
    const char *subject = world_text(world, THE_SUBJECT);
    if (*subject == COMPOUND_MARK)
        li_text_add(&text, subject + 1);
    else if (!*subject || strpbrk(subject, "\"()"))
        li_print_string(&text, subject);
    else
        li_text_add(&text, subject);
    example->subject = keep_text(arena, &text);

    li_text_clear(&text);
    const struct node *action = term_node(world->store, action_of_world(analysis));
    li_text_add(&text, action->text);
    for (uint32_t i = 0; i < action->count; i++) {
        li_text_add(&text, i ? ", " : "(");
        print_value(&text, world->store, world->zone, world_value(world, action->items[i]));
    }
    li_text_add(&text, action->count ? ")" : "");
    example->action = keep_text(arena, &text);
}

static bool decide(const struct policy *policy, const struct example *example,
                   const struct circumstances *circumstances, struct replay *replay)
{
    struct li_reporter reporter = policy->program->reporter;
    policy->program->reporter = (struct li_reporter){0};
    AUTO_INQUIRY inquiry = {0};
    bool is_asked = inquiry_open(&inquiry, policy, circumstances) &&
                    inquiry_parse_subject(&inquiry, example->subject) &&
                    inquiry_parse_action(&inquiry, example->action);
    if (is_asked) {
        struct li_decision decision;
        replay->verdict = inquiry_decide(&inquiry, &decision);
        replay->rule = decision.rule.file ? decision.rule.index : LI_NONE;
        replay->permit = decision.permit.file ? decision.permit.index : LI_NONE;
        replay->shows_credentials = circumstances->facts.count;
    }
    policy->program->reporter = reporter;
    return is_asked;
}

static void keep_command(struct li_arena *arena, const struct policy *policy,
                         const struct example *example, const struct circumstances *circumstances,
                         struct replay *replay)
{
    LI_AUTO_TEXT command = {0};
    add_request_command(&command, "query", policy, example->subject, example->action,
                        circumstances);
    replay->command = keep_text(arena, &command);
    replay->setting_count = circumstances->settings.count;
    struct setting *settings = need(LI_NEW(arena, struct setting, replay->setting_count + 1));
    for (size_t i = 0; i < replay->setting_count; i++) {
        settings[i].name = circumstances->settings.items[i].name;
        settings[i].value = arena_format(arena, "%s", circumstances->settings.items[i].value);
    }
    replay->settings = settings;
}

static bool replay_aspects(struct analysis *analysis, unsigned aspects, struct li_arena *arena,
                           struct example *example)
{
    *example = (struct example){.replay_count = analysis->model_count};
    if (!action_of_world(analysis))
        return false;
    name_request(analysis, arena, example);
    for (size_t i = 0; i < analysis->model_count; i++) {
        const struct model *model = &analysis->models[i];
        struct replay *replay = &example->replays[i];
        *replay = (struct replay){.verdict = LI_UNREGULATED, .rule = LI_NONE, .permit = LI_NONE};
        if (!map_has(&model->actions, world_value(&analysis->world, THE_ACTION)))
            continue;
        AUTO_CIRCUMSTANCES circumstances = {0};
        if (!state_world(analysis, model, aspects, &circumstances) ||
            !decide(model->policy, example, &circumstances, replay))
            return false;
        keep_command(arena, model->policy, example, &circumstances, replay);
        if (!example->description || replay->shows_credentials) {
            LI_AUTO_TEXT description = {0};
            describe_world(&description, analysis, &circumstances);
            example->description = keep_text(arena, &description);
        }
    }
    return true;
}

bool replay_world(struct analysis *analysis, struct li_arena *arena, struct example *example)
{
    return replay_aspects(analysis, ALL_ASPECTS, arena, example);
}

void shorten_example(struct analysis *analysis, struct li_arena *arena, struct example *example)
{
    unsigned aspects = needed_aspects(analysis);
    struct example shorter;
    if (aspects == ALL_ASPECTS || !replay_aspects(analysis, aspects, arena, &shorter))
        return;
    for (size_t i = 0; i < example->replay_count; i++)
        if (shorter.replays[i].verdict != example->replays[i].verdict)
            return;
    *example = shorter;
}

enum li_verdict replay_without_forbids(struct analysis *analysis)
{
    struct policy policy = *analysis->models[0].policy;
    struct li_program *program = policy.program;
    __typeof__(program->statements) whole = program->statements, kept = {0};
    for (size_t i = 0; i < whole.count; i++)
        if (whole.items[i]->kind != LI_STATEMENT_FORBID)
            ADD(&kept, whole.items[i]);

    AUTO_ARENA arena = {0};
    AUTO_CIRCUMSTANCES circumstances = {0};
    struct example example = {0};
    struct replay replay = {.verdict = LI_ERROR};
    name_request(analysis, &arena, &example);
    program->statements = kept;
    policy.compiled = li_compile(program, kept.items, kept.count);
    if (policy.compiled && state_world(analysis, &analysis->models[0], ALL_ASPECTS, &circumstances))
        decide(&policy, &example, &circumstances, &replay);
    program->statements = whole;
    if (policy.compiled)
        li_policy_release(policy.compiled);
    LI_VECTOR_FREE(&kept);
    return replay.verdict;
}
