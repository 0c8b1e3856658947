/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Calls the listeners, in order, from a thread that nothing waits for without a deadline. So they
 * may call the backend, whatever the thread that had the news is holding. */
#pragma once

#include "device/backend.h"

typedef struct CxHerald CxHerald;

CxHerald *cx_herald_new (CxEventSink events);
/* Delivers what is left. */
void cx_herald_free (CxHerald *self);

/* Takes `news`, and returns at once. */
void cx_herald_post (CxHerald *self, Cx2341xEventType type, GError *news);
/* Lets the listeners hear all that was posted before what it concerns, unless they are slow. */
void cx_herald_await (CxHerald *self);
