# A product needs only LIBRARY. The rest is the driver.

CFLAGS = -std=c99 -Wall -Wextra -pedantic -O2

LIBRARY = runtime.o scheduler.o model.o configurations.o
DRIVER = inspect.o main.o

driver: $(LIBRARY) $(DRIVER)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(LIBRARY) $(DRIVER)

$(LIBRARY) $(DRIVER): runtime.h model.h configurations.h inspect.h

clean:
	rm -f driver $(LIBRARY) $(DRIVER)

.PHONY: clean
