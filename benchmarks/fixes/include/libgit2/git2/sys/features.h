#include "../../git2_features.h"
