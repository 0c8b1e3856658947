/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* docs/hardware/boards.md, sections 1, 4 and 5. */
#include "direct/boards/models.h"

static const CxVideoInput saa711x_inputs[] = {
  { "tuner", CX_SAA711X_COMPOSITE (4), 0 },
  { "svideo1", CX_SAA711X_SVIDEO (0), 1 },
  { "composite1", CX_SAA711X_COMPOSITE (0), 1 },
  { "svideo2", CX_SAA711X_SVIDEO (1), 2 },
  { "composite2", CX_SAA711X_COMPOSITE (1), 2 },
  { "composite3", CX_SAA711X_COMPOSITE (5), 1 },
  { 0 },
};

static const CxVideoInput cx2584x_inputs[] = {
  { "tuner", CX_CX2584X_COMPOSITE (7), 0 },
  { "svideo1", CX_CX2584X_SVIDEO (1, 5), 1 },
  { "composite1", CX_CX2584X_COMPOSITE (3), 1 },
  { "svideo2", CX_CX2584X_SVIDEO (2, 6), 2 },
  { "composite2", CX_CX2584X_COMPOSITE (4), 2 },
  { 0 },
};

static const CxAudioInput msp_inputs[] = {
  { "tuner", CX_MSP_SOUND_IF, 0 },
  { "line1", CX_MSP_SCART1, 0 },
  { "line2", CX_MSP_SCART3, 0 },
  { 0 },
};

static const CxAudioInput msp_mono_tuner_inputs[] = {
  { "tuner", CX_MSP_MONO, 0 },
  { "line1", CX_MSP_SCART1, 0 },
  { "line2", CX_MSP_SCART3, 0 },
  { 0 },
};

static const CxAudioInput wm8775_inputs[] = {
  { "tuner", CX_CX2584X_SOUND_IF_IN8, CX_WM8775_AIN (2) },
  { "line1", CX_CX2584X_SERIAL, CX_WM8775_AIN (2) },
  { "line2", CX_CX2584X_SERIAL, CX_WM8775_AIN (3) },
  { 0 },
};

static const CxAudioInput msp_radio = { "radio", CX_MSP_SCART2, 0 };
static const CxAudioInput wm8775_radio = { "radio", CX_CX2584X_SERIAL, CX_WM8775_AIN (4) };

static const gchar *const no_outputs[] = { NULL };
static const gchar *const saa7127_outputs[] = { "svideo+composite", "composite", "svideo", "rgb",
  "yuv-c", "yuv-v", NULL };

#define PVR_150_WIRING \
  .digitiser = CX_DIGITISER_CX2584X, .video_inputs = cx2584x_inputs, \
  .audio_inputs = wm8775_inputs, .radio_input = &wm8775_radio, .outputs = no_outputs

/* The first match counts. */
static const CxBoardModel models[] = {
  {
      .name = "Hauppauge WinTV PVR-250",
      .numbers = { { 30012, 30039 }, { 32000, 32999 }, { 48000, 48099 }, { 48400, 48599 } },
      .chips = { &cx_tuner_driver, &cx_saa711x_driver, &cx_msp34xx_driver },
      .digitiser = CX_DIGITISER_SAA7115,
      .video_inputs = saa711x_inputs,
      .audio_inputs = msp_inputs,
      .radio_input = &msp_radio,
      .outputs = no_outputs,
  },
  {
      .name = "Hauppauge WinTV PVR-350 (V1)",
      .numbers = { { 48254, 48254 } },
      .chips = { &cx_tuner_driver, &cx_saa711x_driver, &cx_msp34xx_driver, &cx_saa7127_driver },
      .digitiser = CX_DIGITISER_SAA7114,
      .video_inputs = saa711x_inputs,
      .audio_inputs = msp_mono_tuner_inputs,
      .radio_input = &msp_radio,
      .outputs = saa7127_outputs,
  },
  {
      .name = "Hauppauge WinTV PVR-350",
      .numbers = { { 48100, 48399 }, { 48600, 48999 } },
      .chips = { &cx_tuner_driver, &cx_saa711x_driver, &cx_msp34xx_driver, &cx_saa7127_driver },
      .digitiser = CX_DIGITISER_SAA7115,
      .video_inputs = saa711x_inputs,
      .audio_inputs = msp_inputs,
      .radio_input = &msp_radio,
      .outputs = saa7127_outputs,
  },
  {
      .name = "Hauppauge WinTV PVR-150",
      .numbers = { { 25000, 26999 } },
      .chips = { &cx_tuner_driver, &cx_wm8775_driver, &cx_cx2584x_driver },
      PVR_150_WIRING,
  },
  {
      .name = "WinTV PVR 500 (unit #1)",
      .numbers = { { 23000, 23999 } },
      .slot = 8,
      .chips = { &cx_tea5767_driver, &cx_tuner_driver, &cx_wm8775_driver, &cx_cx2584x_driver },
      PVR_150_WIRING,
  },
  {
      .name = "WinTV PVR 500 (unit #2)",
      .numbers = { { 23000, 23999 } },
      .slot = 9,
      .lacks_radio = TRUE,
      .chips = { &cx_tuner_driver, &cx_wm8775_driver, &cx_cx2584x_driver },
      PVR_150_WIRING,
  },
  {
      /* As a virtual machine shows either unit. */
      .name = "WinTV PVR 500",
      .numbers = { { 23000, 23999 } },
      .chips = { &cx_tea5767_driver, &cx_tuner_driver, &cx_wm8775_driver, &cx_cx2584x_driver },
      PVR_150_WIRING,
  },
};

const CxBoardModel *
cx_board_model_find (guint32 number, guint8 slot)
{
  for (const CxBoardModel *model = models; model < models + G_N_ELEMENTS (models); model++) {
    for (gsize i = 0; model->numbers[i][0] != 0; i++) {
      if (number >= model->numbers[i][0] && number <= model->numbers[i][1] &&
          (model->slot == 0 || model->slot == slot))
        return model;
    }
  }
  return NULL;
}

gboolean
cx_board_is_hauppauge (guint16 subsystem_vendor)
{
  return subsystem_vendor == 0x0070 || subsystem_vendor == 0x0270 || subsystem_vendor == 0x4070;
}
