/* Writes nested JSON objects, a member a line. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Start from {.stream = ...}. */
typedef struct {
    FILE *stream;
    int depth;
    bool has_members;
} Json;

/* The outermost object has no name. */
void json_begin(Json *json, const char *name);
void json_end(Json *json);

void json_text(Json *json, const char *name, const char *text);
void json_integer(Json *json, const char *name, int64_t value);
void json_integers(Json *json, const char *name, const int64_t *values, int count);

/* What is not finite becomes null. */
void json_number(Json *json, const char *name, double value, int digits);
void json_numbers(Json *json, const char *name, const double *values, int count, int digits);
