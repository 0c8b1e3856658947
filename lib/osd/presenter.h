/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts pictures on the card so that the TV never shows half of one. Where two pages fit, it fills
 * the hidden one and flips as a frame begins; else it starts the upload as a frame begins, top row
 * first, ahead of the beam. Calls come one at a time. */
#pragma once

#include "device/backend.h"
#include "osd/painter.h"

typedef struct CxPresenter CxPresenter;

/* The backend's OSD is open, and `shadow` is what that returned. */
CxPresenter *cx_presenter_new (CxBackend *backend, guint8 *shadow);
/* From any thread: the plane is about to go, so a picture that waits for its frame is dropped. Else
 * regions that are freed together could vanish one by one. */
void cx_presenter_abandon (CxPresenter *self);
/* Hides the plane. */
void cx_presenter_free (CxPresenter *self);

/* Brings `picture` up to date and returns TRUE, or FALSE if there is none. */
typedef gboolean (*CxDrawFunc) (gpointer user_data, CxOsdPicture *picture);

/* Returns when the card has the picture, within two frames and the uploads. It draws again while it
 * waits, to take late changes along. After a failure, the next call sends everything. */
gboolean cx_presenter_show (CxPresenter *self, CxDrawFunc draw, gpointer user_data, GError **error);

/* From any thread, while the backend's OSD is open. */
gboolean cx_wait_for_frame (CxBackend *backend, GError **error);
