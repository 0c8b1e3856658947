/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A device's one OSD plane: its settings, its scene, and the thread that keeps the card up with
 * them.
 *
 * Locks, outermost first: users (opening and closing), card (calls to the backend), scene, and then
 * either state or the backend's shadow lock. */
#pragma once

#include "device/backend.h"
#include "osd/scene.h"

typedef struct CxPlane CxPlane;

typedef enum {
  CX_PLANE_REGIONS, /* any number of users */
  CX_PLANE_CANVAS,  /* one, who draws in the shadow itself */
} CxPlaneUse;

/* The first user takes the card's OSD, and the last gives it back. The plane lives as long as the
 * device, to which each user keeps a reference. */
CxPlane *cx_plane_acquire (Cx2341xDevice *device, CxPlaneUse use, GError **error);
void cx_plane_release (CxPlane *self);

/* May nest. What has been damaged by the unlock goes to the card. */
CxScene *cx_plane_lock_scene (CxPlane *self);
void cx_plane_unlock_scene (CxPlane *self);
/* Takes a layer out of the scene and releases the plane. The last layer is not wiped first. */
void cx_plane_release_layer (CxPlane *self, CxLayer *layer);

/* For the user of a canvas. */
CxBackend *cx_plane_lock_card (CxPlane *self, guint8 **shadow);
void cx_plane_unlock_card (CxPlane *self);

/* Fails once for each time that the card did not take a change. */
gboolean cx_plane_check (CxPlane *self, GError **error);
