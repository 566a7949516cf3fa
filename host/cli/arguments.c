#include "host/cli/arguments.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

mixkde_status refuse(mixkde_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return MIXKDE_ERR_INPUT;
}

mixkde_status out_of_memory(mixkde_error *error) {
    refuse(error, "out of memory");
    return MIXKDE_ERR_MEMORY;
}

static mixkde_status find_option(const char *word, size_t length, command_kind command, const option_info **found,
                                 mixkde_error *error) {
    const option_info *alike = NULL;
    size_t most_shared = 2;
    bool elsewhere = false;
    for (const option_info *option = OPTIONS; option->name; option++) {
        size_t shared = 0;
        while (shared < length && option->name[shared] == word[shared])
            shared++;
        const bool same = shared == length && !option->name[length];
        if (same && takes(option, command)) {
            *found = option;
            return MIXKDE_OK;
        }
        elsewhere = elsewhere || same;
        if (takes(option, command) && shared > most_shared) {
            alike = option;
            most_shared = shared;
        }
    }
    const char *name = COMMANDS[command].name;
    if (alike && !elsewhere)
        return refuse(error, "there is no option --%.*s; did you mean --%s?", (int)length, word, alike->name);
    return refuse(error, "`%s` has no option --%.*s; see `mixkde %s --help`", name, (int)length, word, name);
}

struct joined_list {
    struct joined_list *earlier;
    char text[];
};

/* What parts the values of an option that adds up when it is repeated; 0 where the last one counts. */
static char joint_of(const option_info *option) {
    const bool adds_up = option->field == offsetof(command_line, format.missing) ||
                         option->field == offsetof(command_line, event) ||
                         (option->value && strcmp(option->value, "COLS") == 0);
    return adds_up ? '\n' : 0;
}

static mixkde_status join(command_line *line, const char *first, char joint, const char **value, mixkde_error *error) {
    const size_t size = strlen(first) + strlen(*value) + 2;
    struct joined_list *list = malloc(sizeof *list + size);
    if (!list)
        return out_of_memory(error);
    snprintf(list->text, size, "%s%c%s", first, joint, *value);
    list->earlier = line->joined;
    line->joined = list;
    for (struct joined_list **link = &list->earlier; *link; link = &(*link)->earlier)
        if ((*link)->text == first) {
            struct joined_list *replaced = *link;
            *link = replaced->earlier;
            free(replaced);
            break;
        }
    *value = list->text;
    return MIXKDE_OK;
}

void release_arguments(command_line *line) {
    for (struct joined_list *list; (list = line->joined); free(list))
        line->joined = list->earlier;
}

static mixkde_status apply(const option_info *option, const char *value, command_line *line, mixkde_error *error) {
    const int32_t on = 1;
    if (!option->field)
        return mixkde_options_set(&line->options, option->name, value, error);
    char *field = (char *)line + option->field;
    const char *earlier = NULL;
    if (!option->value) {
        memcpy(field, &on, sizeof on);
        return MIXKDE_OK;
    }
    memcpy(&earlier, field, sizeof earlier);
    if (earlier && value && !joint_of(option) && strcmp(earlier, value) != 0)
        line->overridden = option->name;
    const mixkde_status status =
        earlier && joint_of(option) ? join(line, earlier, joint_of(option), &value, error) : MIXKDE_OK;
    memcpy(field, &value, sizeof value);
    return status;
}

/* Takes the option at words[*index], and its value. */
static mixkde_status read_option(int count, char **words, int *index, command_line *line, mixkde_error *error) {
    const char *word = strcmp(words[*index], "-h") == 0 ? "--help" : words[*index];
    if (word[1] != '-')
        return refuse(error, "options start with two dashes, so '%s' is not one; see `mixkde %s --help`", word,
                      COMMANDS[line->command].name);
    const char *equals = strchr(word, '='), *value = equals ? equals + 1 : NULL;
    const option_info *option = OPTIONS;
    const mixkde_status found = find_option(word + 2, strcspn(word + 2, "="), line->command, &option, error);
    if (found != MIXKDE_OK)
        return found;
    if (option->value && !value && *index + 1 < count && strncmp(words[*index + 1], "--", 2) != 0)
        value = words[++*index];
    if (!option->value != !value)
        return option->value ? refuse(error, "--%s needs a value: %s", option->name, value_of(option))
                             : refuse(error, "--%s takes no value", option->name);
    return apply(option, value, line, error);
}

mixkde_status parse_arguments(int count, char **words, command_line *line, mixkde_error *error) {
    *line = (command_line){.inputs = words + 2, .format.size = sizeof line->format, .plan.size = sizeof line->plan};
    mixkde_options_init(&line->options, sizeof line->options);
    while (line->command < COMMAND_COUNT && strcmp(words[1], COMMANDS[line->command].name) != 0)
        line->command++;
    if (line->command == COMMAND_COUNT)
        return refuse(error,
                      "there is no command '%s'; choose fit, cluster, predict, distances, curves, simulate, experiment "
                      "or devices",
                      words[1]);
    bool only_inputs = false;
    mixkde_status status = MIXKDE_OK;
    for (int index = 2; index < count && status == MIXKDE_OK; index++)
        if (only_inputs || words[index][0] != '-' || !words[index][1])
            line->inputs[line->input_count++] = words[index];
        else if (strcmp(words[index], "--") == 0)
            only_inputs = true;
        else
            status = read_option(count, words, &index, line, error);
    return status == MIXKDE_OK ? mixkde_options_check(&line->options, error) : status;
}

char *quote_words(int count, char *const *words) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return NULL;
    fputs("mixkde", stream);
    for (int i = 1; i < count; i++) {
        const bool plain =
            *words[i] &&
            !words[i][strspn(words[i], "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%")];
        fputs(plain ? " " : " '", stream);
        for (const char *c = words[i]; *c; c++)
            fprintf(stream, *c == '\'' ? "'\\%c'" : "%c", *c);
        fputs(plain ? "" : "'", stream);
    }
    fclose(stream);
    return text;
}
