/* A repair plan, for people and for scripts. */
#pragma once

#include "repair/plan.h"
#include "report/image_json.h"
#include "report/page.h"

/* Each step with its finding and action; with `bytes`, its patches too. */
void text_plan(Page page, const Plan *plan, bool bytes);

/* A new reference: the steps with their patches, and the result of checking again. */
json_t *json_plan(const Plan *plan);
