/* A libmodbus device at address 7: on the serial port named, or else on a loopback TCP port.
   Prints one line when it is ready: the TCP port's number, or 0. */
#include <arpa/inet.h>
#include <errno.h>
#include <modbus.h>
#include <stdio.h>

int main(int argc, char **argv) {
    modbus_t *bus = argc > 1 ? modbus_new_rtu(argv[1], 9600, 'N', 8, 1)
                             : modbus_new_tcp("127.0.0.1", 0);
    modbus_mapping_t *map = modbus_mapping_new(0, 0, 16, 8);
    map->tab_registers[0] = 0x0100; /* sign byte and magnitude: -4665 */
    map->tab_registers[1] = 4665;
    map->tab_registers[10] = 0x4148; /* 12.5 as a float */
    map->tab_input_registers[2] = 12000;
    modbus_set_slave(bus, 7);

    struct sockaddr_in bound = {0};
    socklen_t size = sizeof bound;
    int listener = argc > 1 ? modbus_connect(bus) : modbus_tcp_listen(bus, 1);
    if (listener < 0) return 1;
    if (argc == 1) getsockname(listener, (struct sockaddr *)&bound, &size);
    printf("%d\n", ntohs(bound.sin_port));
    fflush(stdout);
    if (argc == 1) modbus_tcp_accept(bus, &listener);

    uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
    for (int length; (length = modbus_receive(bus, request)) >= 0 || errno != ECONNRESET;)
        if (length > 0) modbus_reply(bus, request, length, map);
    return 0;
}
