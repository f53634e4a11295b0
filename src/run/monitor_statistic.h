/* A running statistic of one monitor, in a fixed amount of memory. */
#pragma once

#include "case/case.h"
#include "run/monitor_frequency.h"

/* Start from {0}. Every member is a double, so that a checkpoint can hold it as numbers. */
typedef struct {
    double started;
    Sample recent[3]; /* the newest is last */
    double counted;   /* samples that are defined, from `after` on */
    double least, most;
    double integral, duration;
    Oscillation oscillation;
} Running;

/* Ignores a sample that is no later than the last. One that is NaN leaves a gap. */
void running_add(Running *running, double after, Sample sample);

/* NaN while nothing has been counted. The mean is over time, and linear between samples. */
double running_value(const Running *running, Statistic statistic);
