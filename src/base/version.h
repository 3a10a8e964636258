#pragma once

#define E5RESCUE_VERSION "1.0.0"
