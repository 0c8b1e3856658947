/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The on-screen display: one plane a card, mixed over the video, and the regions composed into it.
 *
 * All functions are thread-safe. Changes return at once; a thread of the library puts them on the
 * TV at the start of the next frame, sending only the pixels that differ. */
#pragma once

#include <cx2341x/device.h>
#include <gio/gio.h>

G_BEGIN_DECLS

#define CX2341X_MAX_REGIONS 128      /* on one card */
#define CX2341X_MAX_REGION_SIZE 8192 /* pixels each way */

typedef enum {
  CX2341X_PLANE_AUTO, /* the cheapest of the others that holds the regions' formats without loss */
  CX2341X_PLANE_INDEXED,
  CX2341X_PLANE_RGB565,
  CX2341X_PLANE_ARGB1555,
  CX2341X_PLANE_ARGB1444,
  CX2341X_PLANE_ARGB8888,
} Cx2341xPlaneFormat;

/* Card-wide, and kept until the device closes. A change emits CX2341X_EVENT_PLANE. */
typedef enum {
  CX2341X_OSD_GLOBAL_ALPHA,       /* 0 to 255 (the default): opacity of the whole plane */
  CX2341X_OSD_LOCAL_ALPHA,        /* 1 (the default): the pixels' own alpha counts */
  CX2341X_OSD_CHROMA_KEY_ENABLED, /* 1: the video shows wherever the plane has the key's colour */
  CX2341X_OSD_CHROMA_KEY,         /* 0xRRGGBB */
  CX2341X_OSD_FLICKER_FILTER,     /* 1: the card softens the plane vertically */
  CX2341X_OSD_PLANE_FORMAT,       /* Cx2341xPlaneFormat */
} Cx2341xOsdSetting;

/* Neither touches the card, and both may be called from a listener. */
CX2341X_API gint cx2341x_osd_get (Cx2341xDevice *device, Cx2341xOsdSetting setting);
CX2341X_API gboolean cx2341x_osd_set (
    Cx2341xDevice *device, Cx2341xOsdSetting setting, gint value, GError **error);

/* The screen, which follows CX2341X_CONTROL_OUTPUT_NORM. Starts the card if nothing else has. */
CX2341X_API gboolean cx2341x_osd_get_size (
    Cx2341xDevice *device, gint *width, gint *height, GError **error);

/* Changes to regions between these two show in the same frame. Pairs nest. Other threads' changes
 * wait meanwhile, so in between only change regions that exist already. */
CX2341X_API void cx2341x_osd_begin (Cx2341xDevice *device);
CX2341X_API void cx2341x_osd_end (Cx2341xDevice *device);

/* Waits until every change made so far is on the card, and reports a failure to get it there. */
CX2341X_API gboolean cx2341x_osd_flush (
    Cx2341xDevice *device, GCancellable *cancellable, GError **error);
/* Waits until the TV begins its next frame. Returns at once while nobody uses the plane. */
CX2341X_API gboolean cx2341x_osd_wait_frame (Cx2341xDevice *device, GError **error);

typedef enum {
  /* Named by their bytes in memory. X is ignored. */
  CX2341X_PIXELS_BGRA,
  CX2341X_PIXELS_RGBA,
  CX2341X_PIXELS_ARGB,
  CX2341X_PIXELS_ABGR,
  CX2341X_PIXELS_BGRX,
  CX2341X_PIXELS_RGBX,
  CX2341X_PIXELS_XRGB,
  CX2341X_PIXELS_XBGR,
  CX2341X_PIXELS_RGB,
  CX2341X_PIXELS_BGR,
  /* 16-bit words in the host's byte order, named from the top bit down. */
  CX2341X_PIXELS_RGB565,
  CX2341X_PIXELS_XRGB1555,
  CX2341X_PIXELS_ARGB1555, /* see cx2341x_region_set_alphas() */
  /* Indices into the region's palette; the leftmost pixel is in a byte's top bits. */
  CX2341X_PIXELS_INDEXED8,
  CX2341X_PIXELS_INDEXED4,
  CX2341X_PIXELS_INDEXED2,
} Cx2341xPixelFormat;

typedef struct {
  Cx2341xPixelFormat format;
  gint width;
  gint height;
  const guint8 *pixels;
  gint stride;            /* bytes from one row to the next */
  gboolean premultiplied; /* the colours, or the palette's, are multiplied by their alpha */
} Cx2341xImage;

/* In pixels. Whatever falls outside the image or the screen is clipped. */
typedef struct {
  gint x; /* the region's top left corner on the screen */
  gint y;
  gint pan_x; /* the point of the image that is shown there */
  gint pan_y;
  gint width; /* how much of the image is shown, unscaled; 0: all the rest */
  gint height;
  gint64 zorder; /* higher is nearer the viewer; among equals, the newer region is */
  guint8 alpha;  /* multiplies the pixels' own; 0 hides the region */
} Cx2341xLayout;

/* BT.601, studio range. A colour whose three values are all 0 is clear. */
typedef struct {
  guint8 y;
  guint8 cb;
  guint8 cr;
  guint8 mix; /* 0: solid; else it has the palette's mix weight */
} Cx2341xYcbcrColour;

typedef struct Cx2341xRegion Cx2341xRegion;

/* An empty region at the top left, with alpha 255. It keeps a reference to the device. The first
 * one takes the card's OSD, starting the card if need be, and the last to go gives it back. */
CX2341X_API Cx2341xRegion *cx2341x_region_new (Cx2341xDevice *device, GError **error);
CX2341X_API void cx2341x_region_free (Cx2341xRegion *self);

/* Copies the image. Also fails if the card did not take an earlier change. */
CX2341X_API gboolean cx2341x_region_set_image (
    Cx2341xRegion *self, const Cx2341xImage *image, GError **error);
/* The same without the copy: the pixels must stay as they are until `release` is called, which is
 * when the region has another image or is freed, or at once. `release` must not use the OSD. */
CX2341X_API gboolean cx2341x_region_lend_image (Cx2341xRegion *self, const Cx2341xImage *image,
    GDestroyNotify release, gpointer user_data, GError **error);
CX2341X_API void cx2341x_region_set_layout (Cx2341xRegion *self, const Cx2341xLayout *layout);

/* Up to 256 colours, as 0xAARRGGBB. Indices beyond them are clear. */
CX2341X_API void cx2341x_region_set_palette (
    Cx2341xRegion *self, const guint32 *colours, guint count);
/* The same, as set-top decoders have it. `mix_weight` is an opacity, 0 to 255. */
CX2341X_API void cx2341x_region_set_ycbcr_palette (
    Cx2341xRegion *self, const Cx2341xYcbcrColour *colours, guint count, guint8 mix_weight);
/* The alphas that the top bit of CX2341X_PIXELS_ARGB1555 picks between; at first 0 and 255. */
CX2341X_API void cx2341x_region_set_alphas (Cx2341xRegion *self, guint8 bit_clear, guint8 bit_set);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Cx2341xRegion, cx2341x_region_free)

G_END_DECLS
