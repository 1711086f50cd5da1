#include "server/service/run.h"

int main(int argc, char** argv) { return chiaro::service::run(argc, argv); }
