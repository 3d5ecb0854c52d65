// NEST's headers name this one opaque type of libltdl, whose own header most machines lack.
#pragma once
typedef struct lt__handle* lt_dlhandle;
