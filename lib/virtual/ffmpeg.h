/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FFmpeg's libraries, loaded at the first call into them. With all that they depend on they take
 * more memory and time than a whole `replay`, which has no use for them. Include this header in
 * place of FFmpeg's; a function that is missing from the list below fails to link. */
#pragma once

#include <glib.h>
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
#include <libswscale/swscale.h>

/* Loads the libraries now, and checks that they have the codecs that the card needs. */
gboolean vc_ffmpeg_load (GError **error);

/* Not yet open. It logs nothing and starts no thread. Free it with avcodec_free_context(). */
AVCodecContext *vc_ffmpeg_new_context (const AVCodec *codec);

/* A copy of the data, with the padding that decoders read beyond it. */
AVPacket *vc_ffmpeg_new_packet (const guint8 *data, gsize size);

/* Returns `*cache`, which it fills first if need be. Aborts if FFmpeg cannot be loaded. */
gpointer vc_ffmpeg_find (gpointer *cache, const gchar *name);

/* Stands in for an inline function of FFmpeg's, which av_err2str() uses. */
gchar *vc_ffmpeg_describe (gchar *buffer, gsize size, gint code);
#define av_make_error_string vc_ffmpeg_describe

#define VC_FFMPEG(name) \
  __extension__({ \
    static gpointer vc_ffmpeg_cache; \
    (__typeof__ (&name)) vc_ffmpeg_find (&vc_ffmpeg_cache, #name); \
  })

#define av_channel_layout_default VC_FFMPEG (av_channel_layout_default)
#define av_dict_free VC_FFMPEG (av_dict_free)
#define av_dict_set VC_FFMPEG (av_dict_set)
#define av_find_best_stream VC_FFMPEG (av_find_best_stream)
#define av_frame_alloc VC_FFMPEG (av_frame_alloc)
#define av_frame_clone VC_FFMPEG (av_frame_clone)
#define av_frame_free VC_FFMPEG (av_frame_free)
#define av_frame_get_buffer VC_FFMPEG (av_frame_get_buffer)
#define av_frame_make_writable VC_FFMPEG (av_frame_make_writable)
#define av_frame_ref VC_FFMPEG (av_frame_ref)
#define av_frame_unref VC_FFMPEG (av_frame_unref)
#define av_guess_frame_rate VC_FFMPEG (av_guess_frame_rate)
#define av_mul_q VC_FFMPEG (av_mul_q)
#define av_new_packet VC_FFMPEG (av_new_packet)
#define av_opt_set_double VC_FFMPEG (av_opt_set_double)
#define av_opt_set_int VC_FFMPEG (av_opt_set_int)
#define av_packet_alloc VC_FFMPEG (av_packet_alloc)
#define av_packet_free VC_FFMPEG (av_packet_free)
#define av_packet_rescale_ts VC_FFMPEG (av_packet_rescale_ts)
#define av_packet_unref VC_FFMPEG (av_packet_unref)
#define av_read_frame VC_FFMPEG (av_read_frame)
#define av_rescale VC_FFMPEG (av_rescale)
#define av_rescale_q VC_FFMPEG (av_rescale_q)
#define av_strerror VC_FFMPEG (av_strerror)
#define av_write_frame VC_FFMPEG (av_write_frame)
#define av_write_trailer VC_FFMPEG (av_write_trailer)
#define avcodec_alloc_context3 VC_FFMPEG (avcodec_alloc_context3)
#define avcodec_find_decoder_by_name VC_FFMPEG (avcodec_find_decoder_by_name)
#define avcodec_find_encoder VC_FFMPEG (avcodec_find_encoder)
#define avcodec_find_encoder_by_name VC_FFMPEG (avcodec_find_encoder_by_name)
#define avcodec_free_context VC_FFMPEG (avcodec_free_context)
#define avcodec_open2 VC_FFMPEG (avcodec_open2)
#define avcodec_parameters_from_context VC_FFMPEG (avcodec_parameters_from_context)
#define avcodec_parameters_to_context VC_FFMPEG (avcodec_parameters_to_context)
#define avcodec_receive_frame VC_FFMPEG (avcodec_receive_frame)
#define avcodec_receive_packet VC_FFMPEG (avcodec_receive_packet)
#define avcodec_send_frame VC_FFMPEG (avcodec_send_frame)
#define avcodec_send_packet VC_FFMPEG (avcodec_send_packet)
#define avformat_alloc_output_context2 VC_FFMPEG (avformat_alloc_output_context2)
#define avformat_close_input VC_FFMPEG (avformat_close_input)
#define avformat_find_stream_info VC_FFMPEG (avformat_find_stream_info)
#define avformat_free_context VC_FFMPEG (avformat_free_context)
#define avformat_new_stream VC_FFMPEG (avformat_new_stream)
#define avformat_open_input VC_FFMPEG (avformat_open_input)
#define avformat_write_header VC_FFMPEG (avformat_write_header)
#define avio_closep VC_FFMPEG (avio_closep)
#define avio_open VC_FFMPEG (avio_open)
#define swr_alloc VC_FFMPEG (swr_alloc)
#define swr_alloc_set_opts2 VC_FFMPEG (swr_alloc_set_opts2)
#define swr_close VC_FFMPEG (swr_close)
#define swr_convert VC_FFMPEG (swr_convert)
#define swr_convert_frame VC_FFMPEG (swr_convert_frame)
#define swr_free VC_FFMPEG (swr_free)
#define swr_get_out_samples VC_FFMPEG (swr_get_out_samples)
#define swr_init VC_FFMPEG (swr_init)
#define sws_alloc_context VC_FFMPEG (sws_alloc_context)
#define sws_freeContext VC_FFMPEG (sws_freeContext)
#define sws_getCoefficients VC_FFMPEG (sws_getCoefficients)
#define sws_init_context VC_FFMPEG (sws_init_context)
#define sws_scale VC_FFMPEG (sws_scale)
#define sws_setColorspaceDetails VC_FFMPEG (sws_setColorspaceDetails)
