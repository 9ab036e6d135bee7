/*
 * The parts of liblzma that the xz tool does not reach, from standard input to standard output.
 *
 *   micro-encode OUTPUT_LIMIT      prints the input length that fitted to standard error
 *   micro-decode SIZE
 *   raw-encode 1|2 PRESET_DICT     LZMA1 or LZMA2 at preset 1
 *   raw-decode 1|2 PRESET_DICT
 */
#include <lzma.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint8_t input[1 << 22], output[1 << 22];

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  lzma_options_lzma options;
  lzma_lzma_preset(&options, 1);
  if (argc > 3) {
    options.preset_dict = (const uint8_t *)argv[3];
    options.preset_dict_size = strlen(argv[3]);
  }
  long number = atol(argv[2]);
  lzma_filter chain[] = {{number == 1 ? LZMA_FILTER_LZMA1 : LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, NULL}};

  lzma_stream stream = LZMA_STREAM_INIT;
  stream.next_in = input;
  stream.avail_in = fread(input, 1, sizeof input, stdin);
  stream.next_out = output;
  stream.avail_out = sizeof output;

  lzma_ret status;
  if (strcmp(argv[1], "micro-encode") == 0) {
    stream.avail_out = number;
    status = lzma_microlzma_encoder(&stream, &options);
  } else if (strcmp(argv[1], "micro-decode") == 0) {
    status = lzma_microlzma_decoder(&stream, stream.avail_in, number, 1, 1 << 22);
  } else if (strcmp(argv[1], "raw-encode") == 0) {
    status = lzma_raw_encoder(&stream, chain);
  } else {
    status = lzma_raw_decoder(&stream, chain);
  }
  while (status == LZMA_OK) status = lzma_code(&stream, LZMA_FINISH);
  fwrite(output, 1, stream.total_out, stdout);
  fprintf(stderr, "%llu", (unsigned long long)stream.total_in);
  return status == LZMA_STREAM_END ? 0 : 10 + status;
}
