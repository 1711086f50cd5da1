#include "proto/base/version.h"

namespace chiaro {

const char* version() { return CHIARO_VERSION; }

}  // namespace chiaro
