/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Norms as V4L2 has them: sets of standards. */
#pragma once

#include <cx2341x/norm.h>
#include <linux/videodev2.h>

v4l2_std_id cx_norm_to_std (Cx2341xNorm norm);
/* For a set that spans several norms, the commonest of them. */
Cx2341xNorm cx_norm_from_std (v4l2_std_id std);
