#pragma once

namespace chiaro {

const char* version();

}  // namespace chiaro
