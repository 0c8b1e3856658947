/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What comes into a card: names of inputs, norms and channels, and whether a picture is there. */
#pragma once

#include <cx2341x/device.h>

G_BEGIN_DECLS

/* Names are compared without regard to case, and the error for a wrong one lists the right ones. */

/* Finds `name`, or an index written as a number, in one of the lists of Cx2341xCardInfo. `what`
 * says in the error what the list holds: "input", "output". */
CX2341X_API gboolean cx2341x_signal_parse_name (
    const gchar *const *names, const gchar *what, const gchar *name, gint *index, GError **error);
CX2341X_API gboolean cx2341x_signal_parse_norm (
    const gchar *name, Cx2341xNorm *norm, GError **error);

/* "us-bcast", "europe-west", ..., ended by NULL. */
CX2341X_API const gchar *const *cx2341x_channel_get_lists (void);
/* The list that is most used with a norm. */
CX2341X_API const gchar *cx2341x_channel_get_default_list (Cx2341xNorm norm);
/* The channel's picture carrier, in Hz. */
CX2341X_API gboolean cx2341x_channel_get_frequency (
    const gchar *list, const gchar *channel, gint *frequency, GError **error);

/* Whether the input has a picture. The card is asked at most twice a second of its own time, so
 * this may be called often. Each change goes to the device's listeners as CX2341X_EVENT_CONTROL
 * for CX2341X_CONTROL_SIGNAL. While the signal is watched, the second that a digitiser may need to
 * lock to a new input or channel does not count as a loss. */
CX2341X_API gboolean cx2341x_signal_check (
    Cx2341xDevice *device, gboolean *present, GError **error);

/* From the first watch to the last unwatch, a thread keeps making that check. Not for listeners. */
CX2341X_API void cx2341x_signal_watch (Cx2341xDevice *device);
CX2341X_API void cx2341x_signal_unwatch (Cx2341xDevice *device);

G_END_DECLS
