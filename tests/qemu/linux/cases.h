/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The cases of the program `input`. Those of one board share a card, in this order. */
#pragma once

#include "judge.h"

void routing_add_cases (const Board *board);
void vbi_add_cases (const Board *board);
void capture_add_cases (const Board *board);

void routing_test_pvr500 (void);
