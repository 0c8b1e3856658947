/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every encoder setting: its property, its range, its bits in a firmware command (see
 * docs/hardware/core-and-encoder.md, section 6) and its V4L2 control. The defaults are Linux's. */
#include "capture/settings-private.h"

#include <linux/videodev2.h>

#define NUMBER(minimum, maximum, value) CX2341X_SETTING_IS_NUMBER, minimum, maximum, value, NULL
#define SWITCH(value) CX2341X_SETTING_IS_SWITCH, 0, 1, value, NULL
#define CHOICE(list, value) CX2341X_SETTING_IS_CHOICE, 0, G_N_ELEMENTS (list) - 1, value, list
#define LIVE TRUE
#define RESTART FALSE

/* Those outside are reserved for tables and for padding. */
#define FIRST_PID 32
#define LAST_PID 8190

static const Cx2341xChoice stream_types[] = {
  { "auto", "Program stream, or transport stream if downstream wants that" },
  { "ps", "MPEG-2 program stream" },
  { "ts", "MPEG-2 transport stream" },
  { "mpeg1", "MPEG-1 system stream" },
  { "dvd", "Program stream for DVD authoring" },
  { "vcd", "MPEG-1 stream for Video CD" },
  { "svcd", "Program stream for Super Video CD" },
};

/* The firmware's own transport stream is broken, so ours starts as a program stream. */
static const CxSettingCode stream_type_codes[] = {
  { CX2341X_STREAM_TYPE_AUTO, 0, V4L2_MPEG_STREAM_TYPE_MPEG2_PS },
  { CX2341X_STREAM_TYPE_PS, 0, V4L2_MPEG_STREAM_TYPE_MPEG2_PS },
  { CX2341X_STREAM_TYPE_TS, 0, V4L2_MPEG_STREAM_TYPE_MPEG2_PS },
  { CX2341X_STREAM_TYPE_MPEG1, 2, V4L2_MPEG_STREAM_TYPE_MPEG1_SS },
  { CX2341X_STREAM_TYPE_DVD, 14, V4L2_MPEG_STREAM_TYPE_MPEG2_DVD },
  { CX2341X_STREAM_TYPE_VCD, 11, V4L2_MPEG_STREAM_TYPE_MPEG1_VCD },
  { CX2341X_STREAM_TYPE_SVCD, 12, V4L2_MPEG_STREAM_TYPE_MPEG2_SVCD },
};

static const Cx2341xChoice bitrate_modes[] = {
  { "vbr", "Variable" },
  { "cbr", "Constant" },
};

static const Cx2341xChoice aspects[] = {
  { "1:1", "Square pixels" },
  { "4:3", "Standard picture" },
  { "16:9", "Wide picture" },
  { "2.21:1", "Cinema picture" },
};

static const Cx2341xChoice filter_modes[] = {
  { "manual", "The strength as set" },
  { "auto", "The encoder chooses" },
};

static const Cx2341xChoice luma_filter_types[] = {
  { "off", "None" },
  { "horizontal", "Along lines" },
  { "vertical", "Across lines" },
  { "separable", "Along lines, then across" },
  { "symmetric", "All directions at once" },
};

static const Cx2341xChoice chroma_filter_types[] = {
  { "off", "None" },
  { "horizontal", "Along lines" },
};

static const Cx2341xChoice median_filter_types[] = {
  { "off", "None" },
  { "horizontal", "Along lines" },
  { "vertical", "Across lines" },
  { "both", "Along and across lines" },
  { "diagonal", "Along the diagonals" },
};

static const CxSettingCode audio_rate_codes[] = {
  { 32000, 2, V4L2_MPEG_AUDIO_SAMPLING_FREQ_32000 },
  { 44100, 0, V4L2_MPEG_AUDIO_SAMPLING_FREQ_44100 },
  { 48000, 1, V4L2_MPEG_AUDIO_SAMPLING_FREQ_48000 },
};

static const CxSettingCode audio_bitrate_codes[] = {
  { 192, 10, V4L2_MPEG_AUDIO_L2_BITRATE_192K },
  { 224, 11, V4L2_MPEG_AUDIO_L2_BITRATE_224K },
  { 256, 12, V4L2_MPEG_AUDIO_L2_BITRATE_256K },
  { 320, 13, V4L2_MPEG_AUDIO_L2_BITRATE_320K },
  { 384, 14, V4L2_MPEG_AUDIO_L2_BITRATE_384K },
};

static const Cx2341xChoice audio_modes[] = {
  { "stereo", "Stereo" },
  { "joint", "Joint stereo, which a PVR-350 plays badly" },
  { "dual", "Two independent channels" },
  { "mono", "One channel" },
};

static const CxSettingCode joint_bound_codes[] = {
  { 4, 0, V4L2_MPEG_AUDIO_MODE_EXTENSION_BOUND_4 },
  { 8, 1, V4L2_MPEG_AUDIO_MODE_EXTENSION_BOUND_8 },
  { 12, 2, V4L2_MPEG_AUDIO_MODE_EXTENSION_BOUND_12 },
  { 16, 3, V4L2_MPEG_AUDIO_MODE_EXTENSION_BOUND_16 },
};

static const Cx2341xChoice emphases[] = {
  { "none", "None" },
  { "50-15", "50/15 microseconds" },
  { "j17", "CCITT J.17" },
};

static const CxSettingCode emphasis_codes[] = {
  { 0, 0, V4L2_MPEG_AUDIO_EMPHASIS_NONE },
  { 1, 1, V4L2_MPEG_AUDIO_EMPHASIS_50_DIV_15_uS },
  { 2, 3, V4L2_MPEG_AUDIO_EMPHASIS_CCITT_J17 },
};

static const Cx2341xChoice user_data_modes[] = {
  { "video", "User data of the video stream" },
  { "private", "Packets of private stream 1" },
};

/* clang-format off */
const CxSettingRow cx_setting_rows[CX_SETTING_COUNT] = {
  [CX2341X_SETTING_STREAM_TYPE] = {
    .info = { "stream-type", "Stream type",
      "Container; the disc formats also bring their own size, rates and GOP, except where those "
      "are set",
      CHOICE (stream_types, CX2341X_STREAM_TYPE_AUTO), RESTART },
    .field = { CX_ENC_SET_STREAM_TYPE },
    .control = V4L2_CID_MPEG_STREAM_TYPE,
    .codes = stream_type_codes,
  },
  [CX2341X_SETTING_WIDTH] = {
    .info = { "width", "Width",
      "Picture width in pixels, rounded to a multiple of 16 (0 = the stream type's own)",
      NUMBER (0, 720, 0), RESTART },
    .field = { CX_ENC_SET_FRAME_SIZE, .word = 1 },
  },
  [CX2341X_SETTING_HEIGHT] = {
    .info = { "height", "Height",
      "Picture height in lines, rounded to a multiple of 16 (0 = the norm's and stream type's "
      "own)",
      NUMBER (0, 576, 0), RESTART },
    .field = { CX_ENC_SET_FRAME_SIZE },
  },
  [CX2341X_SETTING_BITRATE] = {
    .info = { "bitrate", "Bit rate",
      "Average video bit rate in kbit/s",
      NUMBER (100, 27000, 6000), RESTART },
    .field = { CX_ENC_SET_BIT_RATE, .word = 1, .multiplier = 1000 },
    .control = V4L2_CID_MPEG_VIDEO_BITRATE,
  },
  [CX2341X_SETTING_PEAK_BITRATE] = {
    .info = { "peak-bitrate", "Peak bit rate",
      "Highest video bit rate in kbit/s, with bitrate-mode=vbr; unless set, it rises with the "
      "average",
      NUMBER (100, 27000, 8000), RESTART },
    .field = { CX_ENC_SET_BIT_RATE, .word = 2, .multiplier = 1000, .divisor = 400 },
    .control = V4L2_CID_MPEG_VIDEO_BITRATE_PEAK,
  },
  [CX2341X_SETTING_BITRATE_MODE] = {
    .info = { "bitrate-mode", "Bit rate mode",
      "Whether the video bit rate follows the content; MPEG-1 is always constant",
      CHOICE (bitrate_modes, CX2341X_BITRATE_VBR), RESTART },
    .field = { CX_ENC_SET_BIT_RATE },
    .control = V4L2_CID_MPEG_VIDEO_BITRATE_MODE,
  },
  [CX2341X_SETTING_GOP_SIZE] = {
    .info = { "gop-size", "GOP size",
      "Frames from one I-frame to the next, rounded to a multiple of bframes + 1",
      NUMBER (1, 34, 15), LIVE },
    .field = { CX_ENC_SET_GOP_PROPERTIES },
    .control = V4L2_CID_MPEG_VIDEO_GOP_SIZE,
  },
  [CX2341X_SETTING_BFRAMES] = {
    .info = { "bframes", "B-frames",
      "Number of B-frames between two I- or P-frames",
      NUMBER (0, 33, 2), LIVE },
    .field = { CX_ENC_SET_GOP_PROPERTIES, .word = 1, .offset = 1 },
    .control = V4L2_CID_MPEG_VIDEO_B_FRAMES,
  },
  [CX2341X_SETTING_CLOSED_GOP] = {
    .info = { "closed-gop", "Closed GOP",
      "Make each GOP decodable without the one before",
      SWITCH (TRUE), LIVE },
    .field = { CX_ENC_SET_GOP_CLOSURE },
    .control = V4L2_CID_MPEG_VIDEO_GOP_CLOSURE,
  },
  [CX2341X_SETTING_ASPECT] = {
    .info = { "aspect", "Aspect ratio",
      "Shape of the picture, as the stream tells players",
      CHOICE (aspects, CX2341X_ASPECT_4_3), LIVE },
    .field = { CX_ENC_SET_ASPECT_RATIO, .offset = 1 },
    .control = V4L2_CID_MPEG_VIDEO_ASPECT,
  },
  [CX2341X_SETTING_FRAME_SKIP] = {
    .info = { "frame-skip", "Frame skip",
      "Frames left out after each one that is encoded",
      NUMBER (0, 255, 0), LIVE },
    .field = { CX_ENC_SET_FRAME_DROP_RATE },
    .control = V4L2_CID_MPEG_VIDEO_TEMPORAL_DECIMATION,
  },
  [CX2341X_SETTING_VIDEO_MUTE] = {
    .info = { "video-mute", "Video mute",
      "Encode the colour video-mute-yuv in place of the picture",
      SWITCH (FALSE), LIVE },
    .field = { CX_ENC_MUTE_VIDEO },
    .control = V4L2_CID_MPEG_VIDEO_MUTE,
  },
  [CX2341X_SETTING_VIDEO_MUTE_YUV] = {
    .info = { "video-mute-yuv", "Video mute colour",
      "Colour of the muted picture, as 0xYYUUVV",
      NUMBER (0, 0xFFFFFF, 0x008080), LIVE },
    .field = { CX_ENC_MUTE_VIDEO, .shift = 8 },
    .control = V4L2_CID_MPEG_VIDEO_MUTE_YUV,
  },
  [CX2341X_SETTING_SPATIAL_FILTER_MODE] = {
    .info = { "spatial-filter-mode", "Spatial filter mode",
      "Who sets the strength of the noise filter within each picture",
      CHOICE (filter_modes, 0), LIVE },
    .field = { CX_ENC_SET_DNR_FILTER_MODE },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_SPATIAL_FILTER_MODE,
  },
  [CX2341X_SETTING_SPATIAL_FILTER] = {
    .info = { "spatial-filter", "Spatial filter",
      "Strength of the spatial noise filter in manual mode (0 = off)",
      NUMBER (0, 15, 0), LIVE },
    .field = { CX_ENC_SET_DNR_FILTER_PROPS },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_SPATIAL_FILTER,
  },
  [CX2341X_SETTING_LUMA_SPATIAL_FILTER_TYPE] = {
    .info = { "luma-spatial-filter-type", "Luma spatial filter type",
      "Directions in which the spatial filter smooths brightness",
      CHOICE (luma_filter_types, 1), LIVE },
    .field = { CX_ENC_SET_SPATIAL_FILTER_TYPE },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_LUMA_SPATIAL_FILTER_TYPE,
  },
  [CX2341X_SETTING_CHROMA_SPATIAL_FILTER_TYPE] = {
    .info = { "chroma-spatial-filter-type", "Chroma spatial filter type",
      "Directions in which the spatial filter smooths colour",
      CHOICE (chroma_filter_types, 1), LIVE },
    .field = { CX_ENC_SET_SPATIAL_FILTER_TYPE, .word = 1 },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_CHROMA_SPATIAL_FILTER_TYPE,
  },
  [CX2341X_SETTING_TEMPORAL_FILTER_MODE] = {
    .info = { "temporal-filter-mode", "Temporal filter mode",
      "Who sets the strength of the noise filter across pictures",
      CHOICE (filter_modes, 0), LIVE },
    .field = { CX_ENC_SET_DNR_FILTER_MODE, .shift = 1 },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_TEMPORAL_FILTER_MODE,
  },
  [CX2341X_SETTING_TEMPORAL_FILTER] = {
    .info = { "temporal-filter", "Temporal filter",
      "Strength of the temporal noise filter in manual mode (0 = off); unless set, it is off "
      "for a scaled picture",
      NUMBER (0, 31, 8), LIVE },
    .field = { CX_ENC_SET_DNR_FILTER_PROPS, .word = 1 },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_TEMPORAL_FILTER,
  },
  [CX2341X_SETTING_MEDIAN_FILTER_TYPE] = {
    .info = { "median-filter-type", "Median filter type",
      "Directions of the median filter, which removes specks",
      CHOICE (median_filter_types, 0), LIVE },
    .field = { CX_ENC_SET_DNR_FILTER_MODE, .word = 1 },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_MEDIAN_FILTER_TYPE,
  },
  [CX2341X_SETTING_LUMA_MEDIAN_BOTTOM] = {
    .info = { "luma-median-filter-bottom", "Luma median filter bottom",
      "Lowest luma level that the median filter works on",
      NUMBER (0, 255, 0), LIVE },
    .field = { CX_ENC_SET_CORING_LEVELS },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_LUMA_MEDIAN_FILTER_BOTTOM,
  },
  [CX2341X_SETTING_LUMA_MEDIAN_TOP] = {
    .info = { "luma-median-filter-top", "Luma median filter top",
      "Highest luma level that the median filter works on",
      NUMBER (0, 255, 255), LIVE },
    .field = { CX_ENC_SET_CORING_LEVELS, .word = 1 },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_LUMA_MEDIAN_FILTER_TOP,
  },
  [CX2341X_SETTING_CHROMA_MEDIAN_BOTTOM] = {
    .info = { "chroma-median-filter-bottom", "Chroma median filter bottom",
      "Lowest chroma level that the median filter works on",
      NUMBER (0, 255, 0), LIVE },
    .field = { CX_ENC_SET_CORING_LEVELS, .word = 2 },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_CHROMA_MEDIAN_FILTER_BOTTOM,
  },
  [CX2341X_SETTING_CHROMA_MEDIAN_TOP] = {
    .info = { "chroma-median-filter-top", "Chroma median filter top",
      "Highest chroma level that the median filter works on",
      NUMBER (0, 255, 255), LIVE },
    .field = { CX_ENC_SET_CORING_LEVELS, .word = 3 },
    .control = V4L2_CID_MPEG_CX2341X_VIDEO_CHROMA_MEDIAN_FILTER_TOP,
  },
  [CX2341X_SETTING_AUDIO_RATE] = {
    .info = { "audio-rate", "Audio rate",
      "Sample rate in Hz, rounded to 32000, 44100 or 48000",
      NUMBER (32000, 48000, 48000), RESTART },
    .field = { CX_ENC_SET_AUDIO_PROPERTIES },
    .control = V4L2_CID_MPEG_AUDIO_SAMPLING_FREQ,
    .codes = audio_rate_codes,
  },
  [CX2341X_SETTING_AUDIO_BITRATE] = {
    .info = { "audio-bitrate", "Audio bit rate",
      "Layer II bit rate in kbit/s, rounded to 192, 224, 256, 320 or 384; mono takes only 192",
      NUMBER (192, 384, 224), RESTART },
    .field = { CX_ENC_SET_AUDIO_PROPERTIES, .shift = 4 },
    .control = V4L2_CID_MPEG_AUDIO_L2_BITRATE,
    .codes = audio_bitrate_codes,
  },
  [CX2341X_SETTING_AUDIO_MODE] = {
    .info = { "audio-mode", "Audio mode",
      "How the two channels are coded",
      CHOICE (audio_modes, CX2341X_AUDIO_STEREO), LIVE },
    .field = { CX_ENC_SET_AUDIO_PROPERTIES, .shift = 8 },
    .control = V4L2_CID_MPEG_AUDIO_MODE,
  },
  [CX2341X_SETTING_AUDIO_JOINT_BOUND] = {
    .info = { "audio-joint-bound", "Joint stereo bound",
      "First subband that joint stereo shares between the channels, rounded to 4, 8, 12 or 16",
      NUMBER (4, 16, 4), LIVE },
    .field = { CX_ENC_SET_AUDIO_PROPERTIES, .shift = 10 },
    .control = V4L2_CID_MPEG_AUDIO_MODE_EXTENSION,
    .codes = joint_bound_codes,
  },
  [CX2341X_SETTING_AUDIO_EMPHASIS] = {
    .info = { "audio-emphasis", "Audio emphasis",
      "Pre-emphasis that the audio header declares",
      CHOICE (emphases, 0), LIVE },
    .field = { CX_ENC_SET_AUDIO_PROPERTIES, .shift = 12 },
    .control = V4L2_CID_MPEG_AUDIO_EMPHASIS,
    .codes = emphasis_codes,
  },
  [CX2341X_SETTING_AUDIO_CRC] = {
    .info = { "audio-crc", "Audio CRC",
      "Protect each audio frame with a checksum",
      SWITCH (FALSE), LIVE },
    .field = { CX_ENC_SET_AUDIO_PROPERTIES, .shift = 14 },
    .control = V4L2_CID_MPEG_AUDIO_CRC,
  },
  [CX2341X_SETTING_AUDIO_COPYRIGHT] = {
    .info = { "audio-copyright", "Audio copyright",
      "Set the copyright bit of the audio header (direct backend only)",
      SWITCH (FALSE), LIVE },
    .field = { CX_ENC_SET_AUDIO_PROPERTIES, .shift = 15 },
    .needs = CX2341X_CAN_USER_DATA,
  },
  [CX2341X_SETTING_AUDIO_ORIGINAL] = {
    .info = { "audio-original", "Audio original",
      "Set the original bit of the audio header (direct backend only)",
      SWITCH (FALSE), LIVE },
    .field = { CX_ENC_SET_AUDIO_PROPERTIES, .shift = 16 },
    .needs = CX2341X_CAN_USER_DATA,
  },
  [CX2341X_SETTING_AUDIO_MUTE] = {
    .info = { "audio-mute", "Audio mute",
      "Encode silence in place of the sound",
      SWITCH (FALSE), LIVE },
    .field = { CX_ENC_MUTE_AUDIO },
    .control = V4L2_CID_MPEG_AUDIO_MUTE,
  },
  [CX2341X_SETTING_COPYRIGHT] = {
    .info = { "copyright", "Copyright",
      "Mark the stream as copyrighted (direct backend only)",
      SWITCH (FALSE), RESTART },
    .field = { CX_ENC_SET_COPYRIGHT },
    .needs = CX2341X_CAN_USER_DATA,
  },
  [CX2341X_SETTING_NAV_PACKETS] = {
    .info = { "nav-packets", "Navigation packets",
      "Have the encoder insert empty DVD navigation packets",
      SWITCH (FALSE), LIVE },
    .field = { CX_ENC_MISC, .word = 1 },
    .control = V4L2_CID_MPEG_CX2341X_STREAM_INSERT_NAV_PACKETS,
  },
  [CX2341X_SETTING_USER_DATA_MODE] = {
    .info = { "user-data-mode", "User data mode",
      "Where in the stream user-data goes",
      CHOICE (user_data_modes, CX2341X_USER_DATA_IN_VIDEO), RESTART },
    .field = { CX_ENC_SET_PLACEHOLDER },
  },
  [CX2341X_SETTING_USER_DATA_INTERVAL] = {
    .info = { "user-data-interval", "User data interval",
      "Period of user-data: in GOPs within the video, in frames as private packets",
      NUMBER (1, 65535, 1), RESTART },
    .field = { CX_ENC_SET_PLACEHOLDER, .word = 1 },
  },
  [CX2341X_SETTING_EMBED_VBI] = {
    .info = { "embed-vbi", "Embed VBI",
      "Put captions, teletext, WSS and VPS in the program stream, as ivtv's private packets",
      SWITCH (FALSE), RESTART },
    .needs = CX2341X_CAN_CAPTURE_VBI,
  },
  [CX2341X_SETTING_VIDEO_PID] = {
    .info = { "video-pid", "Video PID",
      "PID of the video in a transport stream",
      NUMBER (FIRST_PID, LAST_PID, 256), RESTART },
  },
  [CX2341X_SETTING_AUDIO_PID] = {
    .info = { "audio-pid", "Audio PID",
      "PID of the audio in a transport stream",
      NUMBER (FIRST_PID, LAST_PID, 257), RESTART },
  },
  [CX2341X_SETTING_PCR_PID] = {
    .info = { "pcr-pid", "PCR PID",
      "PID of the clock references in a transport stream (0 = the video's)",
      NUMBER (0, LAST_PID, 0), RESTART },
  },
  [CX2341X_SETTING_PMT_PID] = {
    .info = { "pmt-pid", "PMT PID",
      "PID of the program map in a transport stream",
      NUMBER (FIRST_PID, LAST_PID, 4096), RESTART },
  },
  [CX2341X_SETTING_PROGRAM_NUMBER] = {
    .info = { "program-number", "Program number",
      "Number of the program in a transport stream",
      NUMBER (1, 65535, 1), RESTART },
  },
};
/* clang-format on */
