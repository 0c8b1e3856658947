/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/ffmpeg.h"

#include "virtual/options.h"

#include <dlfcn.h>

/* The versions whose headers the card was built with. */
static const gchar *const library_names[] = {
  "libavutil.so." G_STRINGIFY (LIBAVUTIL_VERSION_MAJOR),
  "libavcodec.so." G_STRINGIFY (LIBAVCODEC_VERSION_MAJOR),
  "libavformat.so." G_STRINGIFY (LIBAVFORMAT_VERSION_MAJOR),
  "libswresample.so." G_STRINGIFY (LIBSWRESAMPLE_VERSION_MAJOR),
  "libswscale.so." G_STRINGIFY (LIBSWSCALE_VERSION_MAJOR),
};

static GMutex lock;
static void *libraries[G_N_ELEMENTS (library_names)];

/* The level is the whole process's, so it is left alone if others were using FFmpeg before. */
static void
silence (void)
{
  void (*set_level) (int) = (void (*) (int)) dlsym (libraries[0], "av_log_set_level");

  if (set_level)
    set_level (AV_LOG_FATAL);
}

static gboolean
open_libraries (GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  gboolean first_user;

  if (!libraries[0])
    libraries[0] = dlopen (library_names[0], RTLD_LAZY | RTLD_NOLOAD);
  first_user = !libraries[0];
  for (gsize i = 0; i < G_N_ELEMENTS (libraries); i++) {
    if (!libraries[i])
      libraries[i] = dlopen (library_names[i], RTLD_LAZY | RTLD_LOCAL);
    if (!libraries[i]) {
      g_set_error (error, VC_ERROR, CX2341X_ERROR_NOT_FOUND,
          "The virtual card cannot load FFmpeg (%s). Install %s.", dlerror (), library_names[i]);
      return FALSE;
    }
  }
  if (first_user)
    silence ();
  return TRUE;
}

gpointer
vc_ffmpeg_find (gpointer *cache, const gchar *name)
{
  gpointer function = g_atomic_pointer_get (cache);
  GError *error = NULL;

  if (function)
    return function;
  if (!open_libraries (&error))
    g_error ("%s", error->message);
  for (gsize i = 0; !function && i < G_N_ELEMENTS (libraries); i++)
    function = dlsym (libraries[i], name);
  if (!function)
    g_error ("This FFmpeg has no %s(). Build the virtual card against it again.", name);
  g_atomic_pointer_set (cache, function);
  return function;
}

gchar *
vc_ffmpeg_describe (gchar *buffer, gsize size, gint code)
{
  av_strerror (code, buffer, size);
  return buffer;
}

gboolean
vc_ffmpeg_load (GError **error)
{
  if (!open_libraries (error))
    return FALSE;
  if (avcodec_find_encoder (AV_CODEC_ID_MPEG1VIDEO) &&
      avcodec_find_encoder (AV_CODEC_ID_MPEG2VIDEO) && avcodec_find_encoder_by_name ("mp2") &&
      avcodec_find_decoder_by_name ("mpeg2video") && avcodec_find_decoder_by_name ("mp2"))
    return TRUE;
  g_set_error_literal (error, VC_ERROR, CX2341X_ERROR_UNSUPPORTED,
      "The virtual card needs FFmpeg's mpeg1video, mpeg2video and mp2 codecs. Install a libavcodec "
      "that has them.");
  return FALSE;
}

AVCodecContext *
vc_ffmpeg_new_context (const AVCodec *codec)
{
  AVCodecContext *context = avcodec_alloc_context3 (codec);

  if (!context)
    g_error ("Out of memory");
  context->log_level_offset = AV_LOG_TRACE;
  context->thread_count = 1;
  return context;
}

AVPacket *
vc_ffmpeg_new_packet (const guint8 *data, gsize size)
{
  AVPacket *packet = av_packet_alloc ();

  if (!packet || av_new_packet (packet, (gint) size) < 0)
    g_error ("Out of memory");
  memcpy (packet->data, data, size);
  return packet;
}
