/*
 * The ways in which a file may have flowed round its neighbours. A DOS that finds no run long
 * enough takes the lowest free units, so a route only ever rises: at each unit it either takes or
 * skips. Every choice has a cost, roughly the bits of surprise, and the cheapest routes win.
 */
#pragma once

#include "analyze/recover/marks.h"

enum {
    ROUTE_CHOICES = 4,
};

typedef struct Route {
    UnitList units;
    int cost;
} Route;

typedef VEC(Route) RouteList;

/* As claims_standing, but a unit that the map withholds is not open either. */
Standing route_standing(const Recovery *recovery, const Case *subject, uint32_t unit);

bool route_can_take(Standing standing);

int route_ending_cost(const Recovery *recovery, const Case *subject, uint32_t last);

/* Up to ROUTE_CHOICES routes that cost less than `bound`, each with a different last unit. */
RouteList route_search(Recovery *recovery, Arena *arena, const Case *subject, int bound);
